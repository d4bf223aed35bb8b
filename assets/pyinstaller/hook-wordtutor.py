"""Tells PyInstaller what wordtutor reads at run time, besides its modules."""

from pathlib import Path

from PyInstaller.utils.hooks import collect_data_files, copy_metadata

from wordtutor import assets
from wordtutor.learning.networks import embedding, speech_detector

datas = [
    *copy_metadata("wordtutor"),
    *copy_metadata("swift-f0"),
    *collect_data_files("swift_f0"),
    *collect_data_files("hassil"),
    *collect_data_files("unicode_rbnf"),
    *(entry for network in (embedding, speech_detector) for entry in copy_metadata(network.PACKAGE)),
    *((str(network.weights_file()), str(Path(network.FILE).parent)) for network in (embedding, speech_detector)),
    *(
        (str(path), str("wordtutor/assets" / path.parent.relative_to(assets.FOLDER)))
        for path in assets.FOLDER.rglob("*.*")
        if path.suffix not in (".py", ".pyc")
    ),
]

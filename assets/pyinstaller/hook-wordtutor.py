"""Tells PyInstaller what wordtutor reads at run time, besides its modules."""

from pathlib import Path

from PyInstaller.utils.hooks import collect_data_files, copy_metadata

from wordtutor import assets
from wordtutor.learning.networks import embedding

datas = [
    *copy_metadata("wordtutor"),
    *copy_metadata("swift-f0"),
    *collect_data_files("swift_f0"),
    *copy_metadata(embedding.PACKAGE),
    (str(embedding.weights_file()), str(Path(embedding.FILE).parent)),
    *(
        (str(path), str("wordtutor/assets" / path.parent.relative_to(assets.FOLDER)))
        for path in assets.FOLDER.rglob("*.*")
        if path.suffix not in (".py", ".pyc")
    ),
]

"""Files that ship with the package. README.md beside this file says how each is rebuilt."""

from pathlib import Path

FOLDER = Path(__file__).parent


def hook_folders() -> list[str]:
    """PyInstaller finds this through an entry point."""
    return [str(FOLDER / "pyinstaller")]

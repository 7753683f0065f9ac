"""Makes the checkout's package and its command usable in this virtual environment, from a finished cargo build."""

import shutil
import sys
import sysconfig
from pathlib import Path

PACKAGES = Path(__file__).resolve().parent.parent / "python"


def main(build: Path) -> None:
    library = "lib_native.dylib" if sys.platform == "darwin" else "lib_native.so"
    module = PACKAGES / "belady" / "_native.abi3.so"
    # Writing over the old file would crash any interpreter that has it loaded.
    module.unlink(missing_ok=True)
    shutil.copy(build / library, module)

    Path(sysconfig.get_path("purelib"), "belady.pth").write_text(f"{PACKAGES}\n")
    command = Path(sysconfig.get_path("scripts"), "belady")
    command.write_text('#!/bin/sh\nexec "$(dirname "$0")/python" -m belady "$@"\n')
    command.chmod(0o755)


if __name__ == "__main__":
    main(Path(sys.argv[1]))

"""Builds an earlier commit of belady, to be timed beside the present one."""

import shutil
import subprocess
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent


def source_of(baseline: str) -> Path:
    """The folder that holds this commit's files. A folder that is a checkout already is taken as it is."""
    if Path(baseline, "Cargo.toml").is_file():
        return Path(baseline).resolve()
    git = ["git", "-C", str(ROOT)]
    found = subprocess.run([*git, "rev-parse", "--verify", "--quiet", f"{baseline}^{{commit}}"], capture_output=True)
    if found.returncode:
        raise SystemExit(f"{baseline!r} is neither a commit nor a folder with belady's source")
    commit = found.stdout.decode().strip()
    source = ROOT / "target" / "baselines" / commit
    if not source.exists():
        draft = source.with_suffix(".draft")
        shutil.rmtree(draft, ignore_errors=True)
        draft.mkdir(parents=True)
        subprocess.run(["tar", "-x", "-C", draft], input=subprocess.check_output([*git, "archive", commit]), check=True)
        draft.rename(source)
    return source


def build(source: Path) -> Path:
    """Builds the command with that source's own release profile, and returns its path."""
    target = source / "target"
    subprocess.check_call(["cargo", "build", "--quiet", "--release", "--locked", "--target-dir", target], cwd=source)
    return target / "release" / "belady"

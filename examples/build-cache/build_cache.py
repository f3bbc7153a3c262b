"""A build cache that deletes its own files: `build_cache.py build DIR NAME SOURCE...` or `build_cache.py clean DIR`."""

import gzip
import hashlib
import sys
import uuid
from pathlib import Path

from rootset import Rootset, UnknownReferenceError, Weak


def add_artifact(client: Rootset, folder: Path, draft: str, source: Path) -> str:
    """Adds the compressed source to the draft of a build. It shares the artifact of any build that has it."""
    content = source.read_bytes()
    index = f"index/{hashlib.sha256(content).hexdigest()}"
    if cached := client.get(index, "/artifact", default=Weak(None)).target:
        try:
            client.patch(draft, [{"op": "add", "path": "/-", "value": cached}])
            return "cached"
        except UnknownReferenceError:
            pass  # The artifact has been collected since the index was read.

    # Each file has a new name, so that the death of an old artifact cannot delete a newer one's file.
    artifact = {"file": f"{uuid.uuid4().hex}.gz"}
    (folder / artifact["file"]).write_bytes(gzip.compress(content))
    batch = client.batch().patch(draft, [{"op": "add", "path": "/-", "value": artifact}])
    batch.finalizer(artifact, note=artifact["file"])
    # The index is weak, so only builds keep an artifact alive.
    batch.put(index, {"artifact": Weak(artifact)}, evictable=True).commit()
    return "built"


def build(client: Rootset, folder: Path, name: str, sources: list[str]) -> None:
    # A lease holds the draft, so a build that fails or is killed gives up its artifacts.
    with client.lease(30) as lease:
        draft = f"draft/{lease.id}"
        artifacts = client.put(draft, [], lease=lease).ref
        for source in sources:
            print(add_artifact(client, folder, draft, Path(source)), source)
        client.put(f"build/{name}", artifacts, evictable=True)


with Rootset() as rootset:
    match sys.argv[1:]:
        case ["build", directory, build_name, *files]:
            Path(directory).mkdir(parents=True, exist_ok=True)
            build(rootset, Path(directory), build_name, files)
        case ["clean", directory, *flags] if flags in ([], ["--once"]):
            # An event may come twice, so a file that is gone already is no error.
            rootset.clean(lambda event: Path(directory, event.note).unlink(missing_ok=True), until_empty=bool(flags))
        case _:
            sys.exit(__doc__)

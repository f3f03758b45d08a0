"""Storage on S3, or on any server that speaks its protocol. The usual AWS settings apply."""

import mimetypes
import os
import threading
import time
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import datetime
from functools import cache
from typing import Any

from srgm.errors import InputError
from srgm.files.leases import HELD, confirm_leases

try:
    import boto3
    from botocore.config import Config
    from botocore.exceptions import BotoCoreError, ClientError
except ImportError as error:
    raise InputError("Storing on S3 needs an extra: pip install 'prefect-srgm[s3]'") from error

# A lock that is not renewed for this long belongs to a dead run.
LEASE_SECONDS = 30.0
_ATTEMPTS = 4
_NO_LOCK = (
    "{} is on a server that does not honour conditional writes, so two runs could overwrite each other. "
    "Google Cloud Storage is one. Use Amazon S3, MinIO or a disk."
)
_proven: set[tuple[Any, str]] = set()


def read(location: str) -> bytes | None:
    found = _get(location)
    return found[0] if found else None


def write(location: str, content: bytes) -> None:
    # With its type, a report opens in the browser straight from the bucket.
    kind = mimetypes.guess_type(location)[0] or "application/octet-stream"
    with _request(location) as (client, address):
        client.put_object(**address, Body=content, ContentType=kind)


def names(location: str) -> list[str]:
    return [name.rstrip("/") for name in _listing(location, Delimiter="/") if name]


def remove(location: str) -> None:
    with _request(location) as (client, address):
        client.delete_object(**address)


def remove_if_untouched(location: str, since: datetime) -> None:
    files = _listing(location)
    written = [at for name, at in files.items() if not name.rpartition("/")[2].startswith(".")]
    for name in files if written and max(written) < since else ():
        remove(f"{location}/{name}")


@contextmanager
def lock(location: str, timeout: float) -> Iterator[None]:
    """A lease, taken by a conditional write and renewed for as long as the holder lives."""
    lease = _Lease(location)
    deadline = time.monotonic() + timeout
    while not lease.take():
        if time.monotonic() > deadline:
            raise TimeoutError(f"Another run has been using {location} for over {timeout:g} seconds.")
        time.sleep(0.25)
    released = threading.Event()
    others = HELD.set((*HELD.get(), lease.confirm))
    try:
        lease.prove()
        threading.Thread(target=lease.renew_until, args=(released,), daemon=True).start()
        yield
    finally:
        HELD.reset(others)
        released.set()
        lease.release()


class _Lease:
    """A reply can be lost and its request repeated, so only reading the lock tells who has it."""

    def __init__(self, folder: str) -> None:
        self.folder, self.location = folder, f"{folder}/.lock"
        self.holder = uuid.uuid4().hex
        self._changing = threading.Lock()

    def take(self) -> bool:
        until, holder, tag = self._read()
        if holder != self.holder and until < time.time():
            self._put(self.holder, **({"IfMatch": tag} if tag else {"IfNoneMatch": "*"}))
            holder = self._read()[1]
        return holder == self.holder

    def prove(self) -> None:
        """Some servers take a write whatever its condition, and so give the lock to all who ask."""
        if (server := (_client(os.getpid(), True), self.location.split("/")[2])) not in _proven:
            if self._put(self.holder, IfNoneMatch="*") or self._put(self.holder, IfMatch=f'"{"0" * 32}"'):
                raise OSError(_NO_LOCK.format(self.folder))
            _proven.add(server)

    def confirm(self) -> None:
        """Make sure that most of the lease is left, or raise OSError."""
        with self._changing:
            for _ in range(_ATTEMPTS):
                until, holder, tag = self._read()
                if holder != self.holder:
                    break
                if until - time.time() > LEASE_SECONDS * 2 / 3:
                    return
                self._put(self.holder, IfMatch=tag)
        raise OSError(f"This run lost its lock on {self.folder}, so it stopped before writing. Run it again.")

    def renew_until(self, released: threading.Event) -> None:
        while not released.wait(LEASE_SECONDS / 6):
            with suppress(OSError):  # the next write finds out
                self.confirm()

    def release(self) -> None:
        """By a conditional write: a deletion that is repeated would remove the next holder's lock."""
        with suppress(OSError), self._changing:  # then it runs out by itself
            _, holder, tag = self._read()
            if holder == self.holder:
                self._put(None, IfMatch=tag)

    def _read(self) -> tuple[float, str, str]:
        """When it runs out, its holder and its ETag."""
        content, tag = _get(self.location, is_lock=True) or (b"0", "")
        until, _, holder = content.decode().partition(" ")
        return float(until), holder, tag

    def _put(self, holder: str | None, **condition: str) -> bool:
        content = f"{time.time() + LEASE_SECONDS} {holder}" if holder else "0"
        with _request(self.location, is_lock=True) as (client, address):
            try:
                client.put_object(**address, Body=content.encode(), **condition)
            except ClientError as error:
                code = error.response["Error"]["Code"]
                if code in ("PreconditionFailed", "ConditionalRequestConflict", "NoSuchKey"):
                    return False
                if code == "NotImplemented":
                    raise OSError(_NO_LOCK.format(self.folder)) from error
                raise
        return True


def _get(location: str, is_lock: bool = False) -> tuple[bytes, str] | None:
    with _request(location, is_lock) as (client, address):
        try:
            reply = client.get_object(**address)
        except client.exceptions.NoSuchKey:
            return None
        return reply["Body"].read(), reply["ETag"]


def _listing(location: str, **options: str) -> dict[str, Any]:
    """When each file was written, by its path in the folder."""
    with _request(f"{location}/") as (client, address):
        bucket, prefix = address["Bucket"], address["Key"]
        pages = client.get_paginator("list_objects_v2").paginate(Bucket=bucket, Prefix=prefix, **options)
        found = pages.search("[Contents, CommonPrefixes][].[Key || Prefix, LastModified]")
        return {key.removeprefix(prefix): at for key, at in found}


@contextmanager
def _request(location: str, is_lock: bool = False) -> Iterator[tuple[Any, dict[str, str]]]:
    bucket, _, key = location.removeprefix("s3://").partition("/")
    try:
        yield _client(os.getpid(), is_lock), {"Bucket": bucket, "Key": key}
    except (BotoCoreError, ClientError) as error:
        raise OSError(f"{location}: {error}") from error


@cache
def _client(process: int, is_lock: bool) -> Any:
    """One for each process, since a forked one must not share its parent's connections."""
    # Several servers other than Amazon's refuse the checksums that are sent by default.
    config = Config(request_checksum_calculation="when_required")
    if is_lock:  # a reply that never comes must not use up the lease
        config = config.merge(Config(connect_timeout=5, read_timeout=5))
    client = boto3.Session().client("s3", config=config)
    for change in () if is_lock else ("PutObject", "DeleteObject"):
        # Before each attempt, since the client repeats a request whose reply was lost.
        client.meta.events.register(f"before-send.s3.{change}", lambda **_: confirm_leases())
    return client

"""Storage on S3, or on any server that speaks its protocol. The usual AWS settings apply."""

from __future__ import annotations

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

try:
    import boto3
    from botocore.exceptions import BotoCoreError, ClientError
except ImportError as error:
    raise InputError("Storing on S3 needs an extra: pip install 'prefect-srgm[s3]'") from error

# A lock that is not renewed for this long belongs to a dead run.
LEASE_SECONDS = 30.0


def read(location: str) -> bytes | None:
    found = _get(location)
    return found[0] if found else None


def write(location: str, content: bytes) -> None:
    # With its type, a report opens in the browser straight from the bucket.
    kind = mimetypes.guess_type(location)[0] or "application/octet-stream"
    with _request(location) as (client, address):
        client.put_object(**address, Body=content, ContentType=kind)


def names(location: str) -> list[str]:
    with _request(f"{location}/") as (client, address):
        prefix = address["Key"]
        pages = client.get_paginator("list_objects_v2").paginate(
            Bucket=address["Bucket"], Prefix=prefix, Delimiter="/"
        )
        keys = pages.search("[Contents[].Key, CommonPrefixes[].Prefix][]")
        return [key.removeprefix(prefix).rstrip("/") for key in keys if key and key != prefix]


def remove(location: str) -> None:
    with _request(location) as (client, address):
        client.delete_object(**address)


def remove_if_untouched(location: str, since: datetime) -> None:
    with _request(f"{location}/") as (client, address):
        pages = client.get_paginator("list_objects_v2").paginate(
            Bucket=address["Bucket"], Prefix=address["Key"]
        )
        files = list(filter(None, pages.search("Contents[]")))
        written = [
            file["LastModified"] for file in files if not file["Key"].rpartition("/")[2].startswith(".")
        ]
        for file in files if written and max(written) < since else ():
            client.delete_object(Bucket=address["Bucket"], Key=file["Key"])


@contextmanager
def lock(location: str, timeout: float) -> Iterator[None]:
    """A lease, taken by a conditional write and renewed for as long as the holder lives."""
    lease = _Lease(f"{location}/.lock")
    deadline = time.monotonic() + timeout
    while not lease.take():
        if time.monotonic() > deadline:
            raise TimeoutError(f"Another run has been using {location} for over {timeout:g} seconds.")
        time.sleep(0.25)
    released = threading.Event()
    renewer = threading.Thread(target=lease.renew_until, args=(released,), daemon=True)
    renewer.start()
    try:
        yield
    finally:
        released.set()
        renewer.join()
        lease.release()


class _Lease:
    def __init__(self, location: str) -> None:
        self.location = location
        self.tag = ""

    def take(self) -> bool:
        if self._put(IfNoneMatch="*"):
            return True
        held = _get(self.location)
        return held is not None and float(held[0].split()[0]) < time.time() and self._put(IfMatch=held[1])

    def renew_until(self, released: threading.Event) -> None:
        while not released.wait(LEASE_SECONDS / 4):
            with suppress(OSError):
                self._put(IfMatch=self.tag)

    def release(self) -> None:
        # A lease that cannot be deleted runs out by itself.
        with suppress(OSError):
            held = _get(self.location)
            if held and held[1] == self.tag:
                remove(self.location)

    def _put(self, **condition: str) -> bool:
        content = f"{time.time() + LEASE_SECONDS} {uuid.uuid4().hex}".encode()
        with _request(self.location) as (client, address):
            try:
                self.tag = client.put_object(**address, Body=content, **condition)["ETag"]
            except ClientError as error:
                if _code(error) in ("PreconditionFailed", "ConditionalRequestConflict", "NoSuchKey"):
                    return False
                raise
        return True


def _get(location: str) -> tuple[bytes, str] | None:
    with _request(location) as (client, address):
        try:
            reply = client.get_object(**address)
        except ClientError as error:
            if _code(error) == "NoSuchKey":
                return None
            raise
        return reply["Body"].read(), reply["ETag"]


@contextmanager
def _request(location: str) -> Iterator[tuple[Any, dict[str, str]]]:
    bucket, _, key = location.removeprefix("s3://").partition("/")
    try:
        yield _client(os.getpid()), {"Bucket": bucket, "Key": key}
    except (BotoCoreError, ClientError) as error:
        raise OSError(f"{location}: {error}") from error


@cache
def _client(process: int) -> Any:
    """One for each process, since a forked one must not share its parent's connections."""
    return boto3.Session().client("s3")


def _code(error: ClientError) -> str:
    return str(error.response["Error"]["Code"])

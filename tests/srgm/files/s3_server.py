"""A real S3 server on loopback: moto's."""

from contextlib import contextmanager

import boto3
import pytest
from moto.server import ThreadedMotoServer

from srgm.files import s3


def new_bucket(patch, port, key, name):
    """Point S3 at the server on this loopback port, for as long as the patch lasts, and make a bucket."""
    settings = {
        "AWS_ENDPOINT_URL": f"http://127.0.0.1:{port}",
        "AWS_ACCESS_KEY_ID": key,
        "AWS_SECRET_ACCESS_KEY": key,
        "AWS_DEFAULT_REGION": "us-east-1",
        "AWS_EC2_METADATA_DISABLED": "true",
    }
    for variable in ("AWS_PROFILE", "AWS_ENDPOINT_URL_S3"):
        patch.delenv(variable, raising=False)
    for variable, value in settings.items():
        patch.setenv(variable, value)
    s3._client.cache_clear()
    boto3.Session().client("s3").create_bucket(Bucket=name)
    return f"s3://{name}"


@contextmanager
def s3_bucket(name="srgm"):
    server = ThreadedMotoServer("127.0.0.1", 0, verbose=False)
    server.start()
    with pytest.MonkeyPatch.context() as patch:
        try:
            yield new_bucket(patch, server.get_host_and_port()[1], "test", name)
        finally:
            server.stop()

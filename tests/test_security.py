"""TLS and tokens, with certificates made by the manual's recipe."""

import re

import grpc
import pytest
from calls import EASY, eventually, refusal
from conftest import BINARY, EXAMPLES, ROOT, pack, run
from dicegrid.v1 import dicegrid_pb2 as pb

JOB = EXAMPLES / "dies.csv"


@pytest.fixture
def secrets(tmp_path):
    section = (ROOT / "docs/daemon.md").read_text().split("## Certificates")[1]
    recipe = re.search(r"```sh\n(.*?)```", section, re.DOTALL)[1]
    run("bash", "-e", "-c", recipe, cwd=tmp_path)
    return tmp_path / "target/secrets"


def identity(secrets, name):
    return ["--tls-cert", secrets / f"{name}.pem", "--tls-key", secrets / f"{name}.key"]


def complaint(*flags):
    return run(BINARY, "objectives", *flags, status=2).stderr


def test_tls_with_a_token(serve, secrets, tmp_path):
    token = ["--token-file", secrets / "token"]
    daemon = serve(*identity(secrets, "server"), *token)
    flags = ["--server", f"https://{daemon.address}", "--tls-ca", secrets / "ca.pem"]
    assert pack(JOB, tmp_path / "out", *flags, *token)["status"] == "optimal"
    assert "Unauthenticated" in complaint(*flags)
    assert "name that authority with --tls-ca" in complaint(*flags[:2], "--tls-ca", secrets / "client.pem")

    trust = grpc.ssl_channel_credentials((secrets / "ca.pem").read_bytes())
    bearer = grpc.access_token_call_credentials((secrets / "token").read_text().strip())
    with grpc.secure_channel(daemon.address, grpc.composite_channel_credentials(trust, bearer)) as channel:
        assert channel.unary_unary("/dicegrid.v1.DicegridService/ListObjectives")(b"")


def test_tls_with_client_certificates(serve, secrets, tmp_path):
    daemon = serve(*identity(secrets, "server"), "--tls-ca", secrets / "ca.pem")
    flags = ["--server", f"https://{daemon.address}", "--tls-ca", secrets / "ca.pem"]
    assert pack(JOB, tmp_path / "out", *flags, *identity(secrets, "client"))["status"] == "optimal"
    assert "give --tls-cert and --tls-key" in complaint(*flags)
    eventually(lambda: "refused: the client's certificate is missing or wrong" in daemon.log())


def test_a_plain_self_signed_certificate_gets_advice_that_works(serve, tmp_path):
    def flags_for(*extensions):
        _, certificate, _, key = own = identity(tmp_path, "own")
        subject = ["-subj", "/CN=localhost", *extensions]
        run("openssl", "req", "-x509", "-newkey", "rsa:2048", "-nodes", "-keyout", key, "-out", certificate, *subject)
        port = serve(*own).address.split(":")[1]
        return ["--server", f"https://localhost:{port}", "--tls-ca", certificate]

    advice = re.search(r"make it again with `(.*?)`", complaint(*flags_for()))[1].replace("HOST", "localhost").split()
    assert "subjectAltName" in complaint(*flags_for(*advice[:2]))
    assert pack(JOB, tmp_path / "out", *flags_for(*advice))["status"] == "optimal"


def test_the_wrong_scheme_or_file_is_named(serve, secrets):
    assert "does not speak TLS" in complaint("--server", f"https://{serve().address}", "--tls-ca", secrets / "ca.pem")
    assert "use https://" in complaint("--server", serve(*identity(secrets, "server")).address)
    for certificate, key, words in [
        ("server.key", "server.key", "server.key: it holds no certificate"),
        ("server.pem", "server.pem", "server.pem: it holds no unencrypted key"),
        ("server.pem", "client.key", "server.pem: cannot use the certificate"),
    ]:
        flags = ["--listen", "127.0.0.1:0", "--tls-cert", secrets / certificate, "--tls-key", secrets / key]
        assert words in run(BINARY, "serve", *flags, status=2).stderr


def test_a_refused_token_is_logged_and_counted_but_not_quoted(serve, tmp_path):
    (tmp_path / "token").write_text("sesame\n")
    daemon = serve("--token-file", tmp_path / "token", "--metrics-listen", 0)
    error = refusal(daemon.stub.Pack, pb.PackRequest(job=EASY), metadata=[("authorization", "Bearer barley")])
    assert error.code() == grpc.StatusCode.UNAUTHENTICATED
    assert 'token is missing or wrong method="Pack" code=Unauthenticated peer=127.0.0.1:' in daemon.log()
    assert "barley" not in daemon.log() and "sesame" not in daemon.log()
    assert daemon.metrics()["calls_total UNAUTHENTICATED Pack"] == 1

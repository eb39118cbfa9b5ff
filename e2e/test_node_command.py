"""Tests the command is31-led-node, as the wheel installs it."""

from datetime import UTC, datetime, timedelta
import json
import os
import re
import shutil
import socket
import stat
import subprocess
from threading import Thread

from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec
import pytest

from devtools.instance import INTEGRATION, ROOT
from devtools.network import DEBIAN, NODE_BIN, Mosquitto, Program, free_port

from .waiting import until

COMMAND = NODE_BIN / "is31-led-node"


def node(*arguments, password="", command=COMMAND):
    env = os.environ | {"IS31_LED_NODE_PASSWORD": password}
    done = subprocess.run(
        [command, *map(str, arguments)],
        capture_output=True,
        text=True,
        env=env,
        timeout=60,
        check=False,
    )
    assert "Traceback" not in done.stderr
    assert "secret" not in done.stdout + done.stderr
    return done.returncode, done.stdout + done.stderr


def test_it_runs_on_python_3_13_without_home_assistant():
    version = json.loads((INTEGRATION / "manifest.json").read_text())["version"]
    assert node("--version") == (0, f"is31-led-node {version}\n")
    assert "--device PATH" in node("--help")[1]
    (packages,) = NODE_BIN.parent.glob("lib/python3.13/site-packages")
    assert not (packages / "homeassistant").exists()


def test_it_installs_from_a_git_url(tmp_path):
    environment = f"source {ROOT}/scripts/lib/python.sh; find_uv; find_python"
    install = f'"$uv" --offline tool install --quiet --python "$python" git+{ROOT.as_uri()}'
    env = os.environ | {"UV_TOOL_DIR": str(tmp_path / "tools"), "UV_TOOL_BIN_DIR": str(tmp_path)}
    subprocess.run(["bash", "-ec", f"{environment}; {install}"], env=env, check=True)
    assert subprocess.check_output([tmp_path / COMMAND.name, "--version"]).startswith(
        b"is31-led-node"
    )
    tmp_path.chmod(0o700)  # as a home folder is
    code, text = node("--broker", "hub", "--systemd-unit", command=tmp_path / COMMAND.name)
    assert (code, "[Unit]" in text) == (1, False)
    assert "who may not read /" in text
    assert "sudo pipx install --global" in text


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ([], "only simulated chips can be used. It could be given:"),
        (["--broker", "http://localhost"], "Give --broker as mqtt://host:port"),
        (["--broker", "mqtt://localhost:port"], "cannot be read"),
        (["--broker", "mqtt://me:secret@localhost"], "Others can read a command line"),
        (["--broker", "localhost", "--password", "secret"], "Unknown argument --password."),
        (["--broker", "mqtt://me:1234#secret@hub", "--systemd-unit"], "Others can read a command"),
        (["--broker", "me:1?secret/@hub", "--systemd-unit"], "Others can read a command line"),
        (["--broker", "mqtt://me#secret@hub", "--systemd-unit"], "cannot be read"),
        (["--broker", "localhost", "secret"], "A word belongs to no flag."),
        (["--broker", "localhost", "-psecret"], "Unknown argument -p."),
        (["--broker", "localhost", "--name", "a/b"], "cannot name a node"),
        (["--broker", "localhost", "--password-file", "/nowhere"], "password file cannot be read"),
        (
            ["--broker", "mqtts://localhost", "--ca-file", "/nowhere"],
            "cannot be read as a certificate",
        ),
        (["--broker", "localhost", "--ca-file", "ca.pem"], "is for TLS"),
        (["--broker", "localhost:1", "--device", "/dev/i2c-99"], "Cannot connect to localhost:1"),
    ],
)
def test_a_wrong_command_line_gets_clear_words(arguments, words):
    code, text = node(*arguments)
    assert (bool(code), words in text) == (True, True), text


@pytest.mark.parametrize("code", [1, 5])
def test_a_broker_that_speaks_only_mqtt_3_is_named(code):
    """Its CONNACK says "unacceptable protocol version" or "not authorized" in that version."""

    def refuse():
        with listener.accept()[0] as connection:
            connection.recv(1024)
            connection.sendall(bytes([0x20, 2, 0, code]))

    with socket.create_server(("127.0.0.1", 0)) as listener:
        Thread(target=refuse, daemon=True).start()
        status, text = node("--broker", f"127.0.0.1:{listener.getsockname()[1]}")
    assert (status, "does not answer as an MQTT 5 broker" in text) == (1, True), text


def self_signed(folder):
    key, now = ec.generate_private_key(ec.SECP256R1()), datetime.now(UTC)
    name = x509.Name.from_rfc4514_string("CN=localhost")
    builder = x509.CertificateBuilder(
        name, name, key.public_key(), 1, now - timedelta(1), now + timedelta(1)
    )
    builder = builder.add_extension(x509.SubjectAlternativeName([x509.DNSName("localhost")]), False)
    pem = serialization.Encoding.PEM
    (folder / "cert.pem").write_bytes(builder.sign(key, hashes.SHA256()).public_bytes(pem))
    (folder / "key.pem").write_bytes(
        key.private_bytes(pem, serialization.PrivateFormat.PKCS8, serialization.NoEncryption())
    )
    return folder / "cert.pem", folder / "key.pem"


def test_passwords_and_tls(tmp_path, run):
    (cert, key), tls = self_signed(tmp_path), free_port()
    passwords = Mosquitto.password_file(tmp_path / "passwords", {"me": "a secret"})
    settings = (
        f"password_file {passwords}\nlistener {tls} 127.0.0.1\ncertfile {cert}\nkeyfile {key}"
    )
    plain = run(Mosquitto(tmp_path, settings)).port
    for url, more, words in [
        (f"mqtt://localhost:{plain}", [], "Check --username and the password"),
        (f"mqtts://localhost:{tls}", [], "is not trusted"),
        (f"mqtts://127.0.0.1:{tls}", ["--ca-file", cert], "Use the name that it was issued for"),
        (f"mqtts://localhost:{plain}", [], "does not speak TLS"),
        (f"mqtt://localhost:{tls}", [], "whether it needs mqtts://"),
    ]:
        code, text = node("--broker", url, "--username", "me", *more, password="wrong secret")
        assert (code, words in text) == (1, True), text
        assert not ("refused the login" in text and "The lights carry on" in text)

    for encoding in ("utf-8", "utf-8-sig", "utf-16"):
        (file := tmp_path / encoding).write_text("a secret\r\n", encoding)
        login = [
            "--username",
            "me",
            "--password-file",
            file,
            "--ca-file",
            cert,
            "--name",
            " Garage",
        ]
        running = run(
            Program(
                [COMMAND, "--broker", f"MQTTS://localhost:{tls}", *login], file.with_suffix(".log")
            )
        )
        until(lambda log=running.log: "as the node garage" in log.read_text())
        with open(f"/proc/{running.process.pid}/net/tcp") as table:
            listening = {f"socket:[{row[9]}]" for row in map(str.split, table) if row[3] == "0A"}
        with os.scandir(f"/proc/{running.process.pid}/fd") as files:
            assert listening.isdisjoint(map(os.readlink, files))


def test_a_login_that_is_refused_later_ends_the_node(tmp_path, run):
    passwords = Mosquitto.password_file(tmp_path / "passwords", {"me": "old"})
    broker = run(Mosquitto(tmp_path, f"password_file {passwords}"))
    (file := tmp_path / "password").write_text("old")
    login = ["--broker", f"localhost:{broker.port}", "--username", "me", "--password-file", file]
    running = run(Program([COMMAND, *login], tmp_path / "log"))
    until(lambda: "Connected to" in running.log.read_text())
    broker.kill()
    Mosquitto.password_file(passwords, {"me": "new"})
    file.write_text("new")
    broker.start()
    assert running.process.wait(60) == 1
    assert "Check --username and the password" in running.log.read_text()
    running.start()  # as systemd does
    until(lambda: running.log.read_text().count("Connected to") == 2)


def test_a_refused_subscription_is_named_with_its_acl_line(tmp_path, run):
    rules = {"defaultACLAccess": {"subscribe": False, "publishClientSend": True}}
    (file := tmp_path / "rules.json").write_text(json.dumps(rules))
    (plugin,) = DEBIAN.glob("lib/*/mosquitto_dynamic_security.so")
    settings = f"allow_anonymous true\nplugin {plugin}\nplugin_opt_config_file {file}"
    port = run(Mosquitto(tmp_path, settings)).port
    code, text = node("--broker", f"localhost:{port}", "--name", "garage")
    assert (code, "Add 'topic read is31_led/garage/request' and" in text) == (1, True), text


def test_an_acl_file_that_drops_requests_without_a_word_is_suspected(tmp_path, run):
    (acl := tmp_path / "acl").touch(0o600)
    acl.write_text("topic readwrite is31_led/garage/presence\n")
    port = run(Mosquitto(tmp_path, f"allow_anonymous true\nacl_file {acl}")).port
    command = [COMMAND, "--broker", f"localhost:{port}", "--name", "garage"]
    log = run(Program(command, tmp_path / "log")).log
    until(lambda: "ACL may lack 'topic read is31_led/garage/request'" in log.read_text())


readable_by_all = pytest.mark.skipif(
    not all(parent.stat().st_mode & stat.S_IXOTH for parent in COMMAND.parents),
    reason="no unit is printed for a checkout in a private folder",
)


@readable_by_all
def test_devices_are_read_as_the_form_reads_them():
    typed = ["1", "i2c-2", " I2C 3", "dev/i2c-4", "ttyUSB0", "GPIOchip 0", "/dev/serial0", "./x"]
    meant = [*(f"/dev/i2c-{n}" for n in range(1, 5)), "/dev/ttyUSB0", "/dev/gpiochip0"]
    _, unit = node("--broker", "hub/?secret", *(f"--device={x}" for x in typed), "--systemd-unit")
    assert re.findall(r"--device (\S+)", unit) == [*meant, "/dev/serial0", os.path.abspath("x")]


def verify(unit, file):
    """Return what systemd has to say against a unit."""
    file.write_text(unit)
    program, env = shutil.which("systemd-analyze"), None
    if not program:
        unpacked = ROOT / ".tools/systemd/usr"
        program, (libraries,) = unpacked / "bin/systemd-analyze", unpacked.glob("lib/*-*/systemd")
        env = {"LD_LIBRARY_PATH": libraries, "SYSTEMD_UNIT_PATH": unpacked / "lib/systemd/system"}
    command = [program, "verify", "--man=no", "--recursive-errors=no", file]
    done = subprocess.run(command, env=env, capture_output=True, text=True, check=False)
    return done.returncode, done.stderr


@readable_by_all
def test_the_unit_runs_the_same_command_without_root(tmp_path):
    (password := tmp_path / "password").write_text("secret")
    login = ["--username", "me 100%", "--password-file", password]
    code, unit = node(
        "--broker",
        "mqtt://hub",
        "--name",
        "garage",
        *login,
        "--device",
        "/dev/i2c-1",
        "--systemd-unit",
    )
    flags = '--broker mqtt://hub --name garage --username "me 100%%" --device /dev/i2c-1'
    assert (code, unit.splitlines()[0]) == (0, "[Unit]")
    assert {
        f"ExecStart={COMMAND} {flags} --password-file %d/password-file",
        f"LoadCredential=password-file:{password}",
        "DynamicUser=yes",
    } < set(unit.splitlines())
    assert verify(unit, file := tmp_path / "is31-led-node.service") == (0, "")
    assert verify(unit.replace(str(COMMAND), "/nowhere"), file)[0] == 1

"""A front end and radio in Python, on TCP: how to bridge to a vendor's library.

    python3 bridge.py 4001
    beamlock conform tcp://127.0.0.1:4001

Replace the methods of Hardware with calls to the vendor's library. The rest is the protocol.
"""
import binascii
import re
import socket
import sys
import time

BEAMS = 64
MAX_REQUEST = 128
NAME, INTEGER = r"[A-Za-z0-9_.-]{1,32}", r"\d{1,5}"
SPAN = f"{INTEGER}(?:-{INTEGER})?"
ARGUMENTS = {
    "HELLO": "",
    "PING": "",
    "PARK": "",
    "LISTEN": f" {NAME} {INTEGER} {SPAN}(?:,{SPAN})*",
    "STEER": rf" {INTEGER} (?:BEAM {INTEGER}|ANGLE -?\d+(?:\.\d+)?)",
    "RANGE": f" {NAME} {INTEGER}",
    "WHERE": f" {NAME}",
}


class Hardware:
    """Pretends that a user stands 10 m away, in beam 40."""

    beam = None

    def set_beam(self, beam):
        self.beam = beam

    def energy_dbm(self, ue, beam):
        return -75.0 if beam == 40 else -98.0

    def timestamps_ps(self, ue):
        t1, flight, reply = time.monotonic_ns() * 1000, 33_356, 50_000_000
        return (t1, t1 + flight, t1 + flight + reply, t1 + 2 * flight + reply) if self.beam == 40 else None


def carry_out(hardware, body):
    word, *args = body.split(" ")
    if word not in ARGUMENTS:
        return "ERR UNKNOWN"
    if not re.fullmatch(word + ARGUMENTS[word], body):
        return "ERR SYNTAX"
    if word == "WHERE" or (word == "STEER" and args[1] == "ANGLE"):
        return "ERR UNSUPPORTED"
    if word == "HELLO":
        array = f"beams={BEAMS} chains=1 steering=switched max_listen={BEAMS}"
        return f"HELLO protocol=1 id=bridge roles=array,radio {array} tick_s=1e-12 counter_bits=48"
    if word == "PING":
        return "PONG"
    if word == "PARK":
        hardware.set_beam(None)
        return "OK"
    if int(args[0 if word == "STEER" else 1]) != 1:
        return "ERR ARGUMENT there is one chain"
    if word == "RANGE":
        ticks = hardware.timestamps_ps(args[0])
        return "TIMES " + " ".join(str(tick % 2**48) for tick in ticks) if ticks else "NONE"

    ends = [span.split("-") for span in args[2].split(",")]
    spans = [range(int(each[0]), int(each[-1]) + 1) for each in ends]
    if sum(map(len, spans)) > BEAMS or not all(span and span[0] >= 1 and span[-1] <= BEAMS for span in spans):
        return "ERR ARGUMENT no such beams"
    if word == "STEER":
        hardware.set_beam(spans[0][0])
        return "OK"
    energies = [f"{hardware.energy_dbm(args[0], beam):.2f}" for span in spans for beam in span]
    return f"ENERGY {len(energies)} {','.join(energies)}"


def checksum(text):
    return f"{binascii.crc_hqx(text.encode('latin-1'), 0xFFFF):04X}"


def answer(hardware, line):
    if len(line) > MAX_REQUEST:
        return "! ERR TOO_LONG"
    frame = re.fullmatch(r"((0|[1-9]\d{0,3}) ([ -)+-~]+))(?:\*(\w{4}))?", line.strip(" "))
    if not frame or not (frame[4].upper() == checksum(frame[1]) if frame[4] else frame[2] == "0"):
        return "! ERR CHECKSUM"
    return f"{frame[2]} {carry_out(hardware, frame[3])}"


def talk(hardware, client):
    client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    partial = ""
    while data := client.recv(4096):
        *lines, partial = re.split("[\r\n]", partial + data.decode("latin-1"))
        partial = partial[: MAX_REQUEST + 1]
        for reply in [answer(hardware, line) for line in lines if line.strip(" ")]:
            client.sendall(f"{reply}*{checksum(reply)}\n".encode())


with socket.create_server(("127.0.0.1", int(sys.argv[1]))) as server:
    print(f"tcp://127.0.0.1:{server.getsockname()[1]}", flush=True)
    hardware = Hardware()
    while True:
        with server.accept()[0] as client:
            try:
                talk(hardware, client)
            except ConnectionError:
                pass  # The host resets a connection when it closes it.

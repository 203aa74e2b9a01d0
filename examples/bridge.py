#!/usr/bin/env python3
"""A beamlock array and radio on TCP: `python3 bridge.py PORT`, where 0 picks a free port.

To drive real equipment, fill Hardware with calls to the vendor's library. The rest is the protocol of
firmware-protocol/README.md. It needs Python 3.10 or later. Try it with `beamlock conform`, or in a site:

    array: { beams: 64, rf_chains: 1, port: "tcp://127.0.0.1:PORT" }
    radio: { port: "tcp://127.0.0.1:PORT" }
"""
import binascii
import contextlib
import math
import random
import re
import socket
import sys
import time


class Hardware:
    """Pretends that a user stands 10 m away in beam 40. Any exception becomes ERR HARDWARE."""

    id = "bs1"
    beams, chains, max_listen = 64, 1, 64
    tick_s, counter_bits = 1e-12, 48

    def __init__(self):
        self.user_beam, self.user_distance_m = 40, 10.0
        self.steered = {}

    def listen(self, ue, chains, beams):
        """Return the pilots used and each beam's dBm. Leave every chain on the beam it was steered to."""
        levels = [random.gauss(-60 if beam == self.user_beam else -95, 0.5) for beam in beams]
        return math.ceil(len(beams) / chains), levels

    def steer(self, chain, beam):
        """Return only once the beam is set."""
        self.steered[chain] = beam

    def park(self):
        self.steered.clear()

    def range(self, ue, chain):
        """Return t1, t2, t3 and t4 in whole ticks, or None if the user does not answer."""
        if self.steered.get(chain) != self.user_beam:
            return None
        flight = round(self.user_distance_m / 299_792_458 / self.tick_s)
        turnaround = round(50e-6 / self.tick_s)
        t1 = round(time.monotonic() / self.tick_s)
        t2 = t1 + flight + 91_000_000_000  # The user's clock has its own zero.
        return t1, t2, t2 + turnaround, t1 + 2 * flight + turnaround


MAX_REQUEST = 128
QUEUE = 16  # Requests wait in the socket, which holds far more, and are carried out one by one.
NAME, INTEGER, NUMBER = r"[A-Za-z0-9_.-]{1,32}", r"\d{1,5}", r"-?\d+(\.\d+)?"
SPAN = rf"{INTEGER}(-{INTEGER})?"
SYNTAX = {
    "HELLO": "",
    "PING": "",
    "LISTEN": rf" {NAME} {INTEGER} {SPAN}(,{SPAN})*",
    "STEER": rf" {INTEGER} (BEAM {INTEGER}|ANGLE {NUMBER})",
    "PARK": "",
    "RANGE": rf" {NAME} {INTEGER}",
    "WHERE": rf" {NAME}",
}


class Refusal(Exception):
    """Carries the code and text of an ERR reply."""


def within(text, most, what):
    if not 1 <= int(text) <= most:
        raise Refusal(f"ARGUMENT {what} must be 1 to {most}")
    return int(text)


def beam_list(hw, text):
    beams = []
    for span in text.split(","):
        ends = [within(end, hw.beams, "beam") for end in span.split("-")]
        if ends[0] > ends[-1]:
            raise Refusal("ARGUMENT the range falls")
        beams += range(ends[0], ends[-1] + 1)
        within(len(beams), hw.max_listen, "the number of beams")
    return beams


def carry_out(hw, request):
    """Every check comes before the call to Hardware, so that a refused request changes nothing."""
    word = request.partition(" ")[0]
    if word not in SYNTAX:
        raise Refusal("UNKNOWN")
    if not re.fullmatch(word + SYNTAX[word], request):
        raise Refusal("SYNTAX")
    match request.split():
        case ["HELLO"]:
            return (f"HELLO protocol=1 id={hw.id} roles=array,radio beams={hw.beams} chains={hw.chains}"
                    f" steering=switched max_listen={hw.max_listen}"
                    f" tick_s={hw.tick_s} counter_bits={hw.counter_bits} queue={QUEUE}")
        case ["PING"]:
            return "PONG"
        case ["LISTEN", ue, chains, beams]:
            pilots, levels = hw.listen(ue, within(chains, hw.chains, "chains"), beam_list(hw, beams))
            if not all(map(math.isfinite, levels)):  # The protocol has no way to write inf or nan.
                raise ValueError("a level is not finite")
            return f"ENERGY {pilots:d} " + ",".join(f"{dbm:.2f}" for dbm in levels)
        case ["STEER", chain, "BEAM", beam]:
            hw.steer(within(chain, hw.chains, "chain"), within(beam, hw.beams, "beam"))
            return "OK"
        case ["PARK"]:
            hw.park()
            return "OK"
        case ["RANGE", ue, chain]:
            times = hw.range(ue, within(chain, hw.chains, "chain"))
            if times is None:
                return "NONE"
            return "TIMES " + " ".join(f"{ticks % 2 ** hw.counter_bits:d}" for ticks in times)
    raise Refusal("UNSUPPORTED")  # WHERE needs the truth role, and a lens takes no ANGLE.


def checksum(text):
    return f"{binascii.crc_hqx(text.encode(), 0xFFFF):04X}"


def answer(hw, line):
    """Return the reply to one line, without its checksum."""
    if len(line) > MAX_REQUEST:
        return "! ERR TOO_LONG"
    text, star, given = line.strip(" ").partition("*")
    sequence, _, request = text.partition(" ")
    intact = given.upper() == checksum(text) if star else sequence == "0"
    if not (intact and re.fullmatch(r"[ -~]+", line) and re.fullmatch(r"0|[1-9]\d{0,3}", sequence)):
        return "! ERR CHECKSUM"
    try:
        return f"{sequence} {carry_out(hw, request)}"
    except Refusal as refusal:
        return f"{sequence} ERR {refusal}"
    except Exception as error:  # A vendor's message may be long, or hold bytes that would break the line.
        return f"{sequence} ERR HARDWARE " + re.sub(r"[^ -~]|\*", "?", repr(error))[:200]


def lines(client):
    """Yield each line that is not empty. One byte over the limit is enough to tell that it is too long."""
    pending = b""
    while chunk := client.recv(4096):
        *complete, pending = (part[:MAX_REQUEST + 1] for part in re.split(rb"[\r\n]", pending + chunk))
        yield from (line.decode("latin-1") for line in complete if line.strip(b" ") or line[MAX_REQUEST:])


def serve(hw, port):
    with socket.create_server(("127.0.0.1", port)) as server:
        print(f"tcp://127.0.0.1:{server.getsockname()[1]}", flush=True)
        boot = f"\n! BOOT*{checksum('! BOOT')}\n".encode()
        while True:
            with contextlib.suppress(OSError), server.accept()[0] as client:  # A reset ends only this client.
                client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)  # The host awaits each reply.
                client.sendall(boot)
                boot = b""  # A later connection is no restart.
                for line in lines(client):
                    reply = answer(hw, line)
                    client.sendall(f"{reply}*{checksum(reply)}\n".encode())


if __name__ == "__main__":
    if len(sys.argv) != 2 or not sys.argv[1].isdecimal() or int(sys.argv[1]) > 65535:
        sys.exit("usage: python3 bridge.py PORT")
    serve(Hardware(), int(sys.argv[1]))

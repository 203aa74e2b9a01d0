"""Sends a run's requests through pyserial, one after another, and computes nothing."""
import json
import sys
import time

import serial

with open(sys.argv[1]) as file:
    script = json.load(file)
ports = {name: serial.Serial(path, 921_600, timeout=1) for name, path in script["ports"].items()}
period_s = 1 / script["rateHz"]

done = []
origin_s = max(script["startMs"] / 1000, time.time() + 0.1)
for slot in script["slots"]:
    due_s = origin_s + slot["slot"] * period_s
    time.sleep(max(0, due_s - time.time()))
    began_s = time.time()
    if began_s - due_s > period_s / 2:
        continue
    for requests in [*slot["measure"].values(), *slot["steer"].values()]:
        for name, line in requests:
            ports[name].write(line.encode())
            ports[name].readline()
    done.append([1000 * (began_s - due_s), 1000 * (time.time() - began_s)])
print(json.dumps(done))

"""Marks an event in a run and prints its users' positions: python3 api.py http://127.0.0.1:8275"""
import json
import sys
from urllib.request import urlopen

url = sys.argv[1]
urlopen(f"{url}/api/command", json.dumps({"kind": "mark", "text": "from Python"}).encode())
for user in json.load(urlopen(f"{url}/api/state")).get("users", []):
    print(user["ue"], user.get("position_m"))

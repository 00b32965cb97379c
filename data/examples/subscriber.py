#!/usr/bin/python3
"""Prints each frame's sender and its amplifier's distortion. Needs python3-zmq.

Usage: subscriber.py [ENDPOINT [TOPIC]]
"""
import json
import sys

import zmq

socket = zmq.Context().socket(zmq.SUB)
socket.connect(sys.argv[1] if len(sys.argv) > 1 else "tcp://127.0.0.1:8211")
socket.subscribe(sys.argv[2] if len(sys.argv) > 2 else "packet")

while True:
    topic, text, *psdu = socket.recv_multipart()
    record = json.loads(text)
    if record["type"] == "packet":
        distortion_db = record["pa"] and record["pa"]["distortion_db"]
        print(record["seq"], record["transmitter"] or "-", len(psdu[0]), "bytes",
              "-" if distortion_db is None else f"{distortion_db:.2f} dB", flush=True)

#!/usr/bin/python3
"""A GNU Radio flowgraph of stock blocks: samples go out to ampwatchd, and PDUs come back.

Usage: flowgraph.py FILE.cf32 COUNT [SAMPLES_ENDPOINT PDU_ENDPOINT]

It ends after COUNT PDUs. Run it beside:
    ampwatchd --input zmq:tcp://127.0.0.1:5555 --pdu tcp://127.0.0.1:5556 --wait-subscriber
"""
import sys
import time

import pmt
from gnuradio import blocks, gr, zeromq

path, count = sys.argv[1], int(sys.argv[2])
samples_endpoint, pdu_endpoint = sys.argv[3:] or ["tcp://127.0.0.1:5555", "tcp://127.0.0.1:5556"]
SAMPLE = gr.sizeof_gr_complex

graph = gr.top_block()
source = blocks.file_source(SAMPLE, path, repeat=True)  # or any radio's source block
sink = zeromq.push_sink(SAMPLE, 1, samples_endpoint, pass_tags=False)
pdus = zeromq.sub_msg_source(pdu_endpoint, bind=False)
store = blocks.message_debug()
graph.connect(source, sink)
graph.msg_connect(pdus, "out", store, "store")

graph.start()
while store.num_messages() < count:
    time.sleep(0.05)
graph.stop()
graph.wait()

for index in range(count):
    pdu = store.get_message(index)
    metadata, mpdu = pmt.to_python(pmt.car(pdu)), bytes(pmt.u8vector_elements(pmt.cdr(pdu)))
    print(metadata["seq"], metadata.get("transmitter"), metadata["fcs_ok"], metadata.get("k3"),
          mpdu.hex())

#!/usr/bin/env python3
"""Splits a stream into channels and sends each, with its tags, to a process of its own.

The channelizer feeds one ZeroMQ PUSH sink for each channel. A receiver needs nothing but the
sink's address, so it could as well run on another machine. Each prints one line of JSON.
"""

import json
import multiprocessing
import os
import time

import numpy as np
import pmt
from gnuradio import blocks, gr, multirate, zeromq

RATE = 1e6
CENTRE = 100e6
CHANNELS = 8
TONES = {-1: 5e3, 2: -10e3}  # in each channel that is sent, from its centre
SAMPLES = 400_000
MARKED = 80_000  # the input that carries a tag of our own
TIMEOUT_MS = 100  # how long a block waits on its socket before it looks for a stop


def radio():
    """Stands in for a receiver, which tags its first sample in this way."""
    t = np.arange(SAMPLES) / RATE
    tones = (np.exp(2j * np.pi * (k * RATE / CHANNELS + f) * t) for k, f in TONES.items())
    marks = (0, "rx_rate", RATE), (0, "rx_freq", CENTRE), (MARKED, "mark", "here")
    tags = [
        gr.python_to_tag({"offset": n, "key": pmt.intern(key), "value": pmt.to_pmt(value)})
        for n, key, value in marks
    ]
    return blocks.vector_source_c(sum(tones), tags=tags)


def receive(channel, address):
    """Runs in a process of its own. A demodulator would stand where the vector sink does."""
    source = zeromq.pull_source(gr.sizeof_gr_complex, 1, address, TIMEOUT_MS, pass_tags=True)
    sink = blocks.vector_sink_c()
    graph = gr.top_block()
    graph.connect(source, sink)
    graph.start()
    # ZeroMQ does not carry the end of a stream, so the receiver counts.
    while sink.nitems_read(0) < SAMPLES // CHANNELS:
        time.sleep(0.01)
    graph.stop()
    graph.wait()

    samples = np.array(sink.data())
    tags = {str(tag.key): [tag.offset, pmt.to_python(tag.value)] for tag in sink.tags()}
    frequencies = np.fft.fftfreq(len(samples), 1 / tags["rx_rate"][1])
    tone = frequencies[np.abs(np.fft.fft(samples)).argmax()]
    report = {"channel": channel, "process": os.getpid(), "tone": round(tone), "tags": tags}
    print(json.dumps(report) + "\n", end="", flush=True)


def main():
    graph = gr.top_block()
    channelizer = multirate.channelizer_ccf(CHANNELS, select=list(TONES))
    graph.connect(radio(), channelizer)
    # A forked process would share this one's sockets.
    context = multiprocessing.get_context("spawn")
    receivers = []
    for port, channel in enumerate(TONES):
        # PUSH waits for a receiver that is late or slow, where PUB would drop samples.
        sink = zeromq.push_sink(
            gr.sizeof_gr_complex, 1, "tcp://127.0.0.1:*", TIMEOUT_MS, pass_tags=True
        )
        graph.connect((channelizer, port), sink)
        arguments = channel, sink.last_endpoint()
        receivers.append(context.Process(target=receive, args=arguments, daemon=True))
        receivers[-1].start()
    graph.start()
    for receiver in receivers:
        receiver.join()
    graph.stop()
    graph.wait()
    return any(receiver.exitcode for receiver in receivers)


if __name__ == "__main__":
    raise SystemExit(main())

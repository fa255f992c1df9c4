"""Load `linectl serve` on loopback with the Valsugana day, and watch its memory.

LINECTL_DATA=... python benchmarks/server_load.py [--seconds 300] [--listeners 50] [--rate 20]

The reports are those of a day with late trains, sent on the beat whether or not the last has been
answered, and saved to a state file. Every listener must get every update, once and in order.
One more listener never reads.
"""

import argparse
import asyncio
import json
import re
import socket
import statistics
import tempfile
import time
from pathlib import Path
from urllib.parse import urlsplit

import httpx
import psutil
from server_day import day_reports, serving

ASK = b"GET /api/v1/events HTTP/1.0\r\nHost: localhost\r\n\r\n"  # 1.0, so that it is not chunked
REPORT_ID = re.compile(rb'"id":(\d+)')
MOST_GROWTH = 1.1  # of the resident memory, from the run's middle to its end


async def listen(port: int, heard: list[tuple[int, float]], ready: asyncio.Event) -> None:
    reader, writer = await asyncio.open_connection("127.0.0.1", port, limit=1 << 22)
    writer.write(ASK)
    try:
        while event := await reader.readuntil(b"\n\n"):
            if b"event: update" in event[:60]:
                heard.append((int(REPORT_ID.search(event)[1]), time.perf_counter()))
            elif b"event: ready" in event[:60]:
                assert not ready.is_set(), "a listener fell behind"
                ready.set()
    finally:
        writer.close()


async def load(url: str, server: psutil.Process, reports: list[dict], options) -> None:
    port, heard = urlsplit(url).port, [[] for _ in range(options.listeners)]
    readies = [asyncio.Event() for _ in heard]
    listeners = [
        asyncio.create_task(listen(port, *each)) for each in zip(heard, readies, strict=True)
    ]
    for ready in readies:
        await ready.wait()
    sent, answered, applied, memory = {}, [], set(), []

    async def send(number: int, report: dict) -> None:
        sent[number] = time.perf_counter()
        body = json.dumps({**report, "id": number})
        update = (await client.post(f"{url}api/v1/reports?brief=true", content=body)).json()
        answered.append(time.perf_counter() - sent[number])
        assert update["result"] in ("applied", "ignored"), update
        if update["result"] == "applied":
            applied.add(number)

    with socket.create_connection(("127.0.0.1", port)) as stalled:
        stalled.sendall(ASK)
        started, used = time.perf_counter(), sum(server.cpu_times()[:2])
        client = httpx.AsyncClient(timeout=120, trust_env=False)
        async with client, asyncio.TaskGroup() as group:
            for number, report in enumerate(reports):
                await asyncio.sleep(started + number / options.rate - time.perf_counter())
                group.create_task(send(number, report))
                memory.append(server.memory_info().rss / 1e6)
        seconds, used = time.perf_counter() - started, sum(server.cpu_times()[:2]) - used
        async with asyncio.timeout(30):
            while any(len(each) < len(applied) for each in heard):
                await asyncio.sleep(0.05)
    assert not any(listener.done() for listener in listeners)
    order = [number for number, _ in heard[0]]
    assert sorted(order) == sorted(applied), "an update was lost or repeated"
    assert all([number for number, _ in each] == order for each in heard)
    lags = [when - sent[number] for each in heard for number, when in each]
    print(f"{len(reports):,} reports in {seconds:.0f} s, {len(applied):,} of them news")
    print(f"each of {len(heard)} listeners got all {len(applied):,} updates, in order")
    for name, times in ("answer", answered), ("event", lags):
        cuts = statistics.quantiles(times, n=100)
        print(f"{name}: median {1e3 * cuts[49]:.0f} ms, 99% {1e3 * cuts[98]:.0f} ms")
    print(f"server CPU: {1e3 * used / len(reports):.1f} ms a report")
    fifths = [memory[len(memory) * part // 5 - 1] for part in range(1, 6)]
    print("server memory after each fifth: " + ", ".join(f"{each:.0f}" for each in fifths) + " MB")
    assert memory[-1] <= MOST_GROWTH * memory[len(memory) // 2], "its memory grows"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--seconds", type=int, default=300)
    parser.add_argument("--listeners", type=int, default=50)
    parser.add_argument("--rate", type=int, default=20)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        reports = day_reports(options.seconds * options.rate)
        with serving(Path(folder)) as (url, process):
            asyncio.run(load(url, psutil.Process(process.pid), reports, options))


if __name__ == "__main__":
    main()

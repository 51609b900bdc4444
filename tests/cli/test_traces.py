"""Traces as engineers have them: clocks, logs, captures, compressed files, filters, sizes and classes."""

import gzip
import json
import os
import random
import struct
from datetime import datetime, timedelta, timezone
from fractions import Fraction
from pathlib import Path
from typing import Any, Callable, Iterable, Sequence

from program import ProgramTest, call

# In slots of one second these are the counts 3, 1, 0, 0, 0, 0, 2. Midnight and the month's end lie among them.
START = datetime(2024, 1, 31, 23, 59, 57, tzinfo=timezone.utc)
MOMENTS = [START + timedelta(milliseconds=ms) for ms in (250, 600, 999, 1000, 6000, 6900)]
NANOSECONDS = [int(moment.timestamp()) * 10**9 + moment.microsecond * 1000 for moment in MOMENTS]

Case = tuple[str | bytes, dict[str, Any]]  # a file, and the keys that read it


def rows(values: Iterable[object]) -> str:
    return "".join(f"{value}\n" for value in values)


def stamped(pattern: str, hours: Callable[[int], float] = lambda row: 0) -> str:
    return rows(moment.astimezone(timezone(timedelta(hours=hours(i)))).strftime(pattern) for i, moment in enumerate(MOMENTS))


def pcap(times: Sequence[int], length: int = 60, order: str = "<", nano: bool = False) -> bytes:
    header = struct.pack(order + "IHHiIII", 0xA1B23C4D if nano else 0xA1B2C3D4, 2, 4, 0, 0, 14, 1)
    return header + b"".join(struct.pack(order + "IIII14x", t // 10**9, t % 10**9 // (1 if nano else 1000), 14, length) for t in times)


def pcapng(times: Sequence[int]) -> bytes:
    def block(kind: int, body: bytes) -> bytes:
        return struct.pack("<II", kind, len(body) + 12) + body + struct.pack("<I", len(body) + 12)

    in_nanoseconds = struct.pack("<HHB3x4x", 9, 1, 9)
    start = block(0x0A0D0D0A, struct.pack("<IHHq", 0x1A2B3C4D, 1, 0, -1)) + block(1, struct.pack("<HHI", 1, 0, 0) + in_nanoseconds)
    return start + b"".join(block(6, struct.pack("<IIIII16x", 0, t >> 32, t & 0xFFFFFFFF, 16, 60)) for t in times)


class TraceTest(ProgramTest):
    def model(self, data: str | bytes, parts: dict[str, Any] | None = None, **keys: Any) -> Path:
        (self.folder / "data").write_bytes(data if isinstance(data, bytes) else data.encode())
        path: Path = self.folder / "model.json"
        path.write_text(json.dumps({"arrivals": {"type": "trace", "file": "data", "holds": "times", "slot": 1} | keys} | (parts or {})))
        return path

    def replay(self, data: str | bytes, parts: dict[str, Any] | None = None, **keys: Any) -> Any:
        return self.result("simulate", self.model(data, parts, **keys))

    def mean(self, result: Any, name: str = "delay") -> Any:
        return result["metrics"][name + ".mean"]["sim"]["estimate"]

    def assertWithinError(self, result: Any, expected: float) -> None:
        delay = result["metrics"]["delay.mean"]["sim"]
        self.assertLess(abs(delay["estimate"] - expected), 4 * delay["std_error"])
        self.assertLess(delay["std_error"], expected / 20)

    def assertAreTheCounts(self, cases: Iterable[Case]) -> None:
        counts = self.replay("3\n1\n0\n0\n0\n0\n2\n", holds="counts")
        self.assertEqual(self.mean(counts), 2)
        for data, keys in cases:
            with self.subTest(data):
                self.assertSameBits(self.replay(data, **keys), counts)

    def assertAreRefused(self, cases: Iterable[tuple[str | bytes, dict[str, Any], str]]) -> None:
        for data, keys, words in cases:
            with self.subTest(words):
                self.refusal(words, "simulate", self.model(data, **keys))

    def test_clocks(self) -> None:
        self.assertAreTheCounts((stamped(pattern), {}) for pattern in (
            "%Y-%m-%dT%H:%M:%S.%fZ", "%Y-%m-%d %H:%M:%S", "%Y%m%dT%H%M%S.%f", "%Y/%j %H:%M:%S.%f", "%H:%M:%S.%f", "%I:%M:%S %p",
            "%d.%m.%Y %H:%M:%S", "%m/%d/%Y %I:%M:%S %p", "%d-%b-%y %H:%M:%S", "%b %e, %Y %H:%M:%S.%f000 CET",
            "%b %e, %Y %H:%M:%S.%f W. Europe Standard Time", "%a, %d %b %Y %H:%M:%S GMT", "%a %b %e %H:%M:%S UTC %Y",
            "%b %e %H:%M:%S host sshd: accepted", "%Y-%m-%d %H:%M:%S,%f INFO one, two"))

    def test_zones_come_from_the_file_alone(self) -> None:
        data = stamped("%Y-%m-%dT%H:%M:%S.%f%z", lambda row: (5.5, -8, 0)[row % 3])
        self.assertAreTheCounts([(data, {})])
        # In New York this hour does not exist.
        done = call("simulate", self.model("2024-03-10 01:30:00\n2024-03-10 02:30:00\n2024-03-10 03:30:00\n"), "--json",
                    env=os.environ | {"TZ": "EST5EDT,M3.2.0,M11.1.0"})
        self.assertEqual(json.loads(done.stdout)["trace"]["span"], 7200)

    def test_logs_and_tables(self) -> None:
        since_start = [t - NANOSECONDS[0] // 10**9 * 10**9 for t in NANOSECONDS]
        self.assertAreTheCounts((
            (stamped('192.0.2.1 - - [%d/%b/%Y:%H:%M:%S %z] "GET /a,b HTTP/1.1" 200 17 "-" "Mozilla/5.0 (X11; 1)"'), {"column": 4}),
            (stamped("%H:%M:%S.%f IP 192.0.2.1.5000 > 192.0.2.2.5002: UDP, length 172"), {"column": 1}),
            ("#Fields: date time status\n" + stamped("%Y-%m-%d %H:%M:%S 200"), {"column": "time"}),
            ("n when bytes\n" + stamped("7 %Y-%m-%d %H:%M:%S 64"), {"column": "when"}),
            ('"No.","Time"\n' + stamped('"1","%b %e, %Y %H:%M:%S.%f UTC"'), {"column": "time"}),
            ("time,note\n" + stamped('%H:%M:%S,"a\n\n# b, ""c""\n"'), {}),
            (rows(f"+{t:.9e}ns" for t in since_start), {}),
            (rows(f"+{t / 1e6}ms" for t in since_start), {}),
            (rows(f"{event} {t / 1e9} 0 1 cbr" for t in since_start for event in "r+-"), {"column": 2, "where": {"1": "+"}}),
            ("t,port\n" + rows(f"{t / 1e9},{port}" for t in since_start for port in ("80.0", 22)), {"where": {"port": [80, 443]}}),
            (stamped('{"n": [1, {"at": 2}], "event": {"at": "%Y-%m-%dT%H:%M:%S.%fZ"}}'), {}),
            ('{"kind": "start"}\n' + rows(json.dumps({"kind": "in", "ns": t, "id": 1}) for t in NANOSECONDS),
             {"column": "ns", "slot": 1e9, "where": {"kind": "in"}}),
        ))

    def test_days_come_from_the_dates_beside_the_times(self) -> None:
        for first, second in (("2024-01-02", "2024-01-05"), ("240102", "240105"), ("30/01/2024", "02/02/2024")):
            result = self.replay(f"date,entry\n{first},07:00:00\n{second},08:00:00\n", column="entry")
            self.assertEqual(result["trace"]["span"], 73 * 3600)
        data = "01/02/2024 00:00\n01/03/2024 00:00\n"
        spans = [self.replay(data, date_order=order)["trace"]["span"] / 86400 for order in ("day_first", "month_first")]
        self.assertEqual(spans, [29, 1])
        late = "01/02/2024 00:00\n" * 500 + "01/13/2024 00:00\n"
        self.assertEqual(self.replay(late)["trace"]["span"] / 86400, 11)

    def warnings(self, data: str, **keys: Any) -> str:
        return " ".join(self.replay(data, **keys).get("warnings", []))

    def test_no_clock_is_dropped(self) -> None:
        self.assertAreTheCounts((stamped(pattern), {"column": 1}) for pattern in (
            "%Y-%m-%d %H:%M:%S: start", "%Y-%m-%d %H:%M:%S.%f: [GC pause]", "%Y-%m-%d %H:%M:%S.%f%z: a", "[%Y-%m-%d %H:%M:%S]: a"))
        self.assertAreRefused((stamped(f"%Y-%m-%d {clock} a"), {"column": 1}, "not in a known form. Write the time as")
                              for clock in ("%H:%M:%S:123", "%H.%M.%S", "%Hh%M", "%H-%M-%S", "%H:%M:%S>"))
        for pattern in ("%Y-%m-%d %H%M%S", "%Y-%m-%d at %H:%M:%S", "%Y-%m-%d;%H.%M.%S"):
            self.assertIn("midnight", self.warnings(stamped(pattern), column=1))
        self.assertEqual(self.warnings(stamped("%Y-%m-%d 10.25 10.20.30.40"), column=1), "")

    def test_a_day_may_stand_before_its_month(self) -> None:
        self.assertAreTheCounts((stamped("%d %b %H:%M:%S a"), {"column": column}) for column in (1, 3))
        self.assertAreRefused([("Jan 10:00:00\nJan 10:00:01\n", {"separator": ","}, "not in a known form")])

    def test_dates_in_other_columns(self) -> None:
        table = "Call Date,Agent,Start\n2024-01-01,a,10:00:00\n2024-01-02,b,10:00:05\n"
        self.assertEqual(self.replay(table, column="Start")["trace"]["span"], 86405)
        self.assertIn("took their days", self.warnings(table, column="Start"))
        objects = '{"day":"2024-01-01","time":"10:00:00"}\n{"day":"2024-01-02","time":"10:00:05"}\n'
        self.assertEqual(self.replay(objects, column="time")["trace"]["span"], 86405)
        born = "born,n,time\n1990-01-01,a,10:00:00\n1980-01-02,b,10:00:05\n"
        self.assertEqual(self.replay(born, column="time")["trace"]["span"], 5)
        for data, column in ((born, "time"), (objects.replace("day", "on"), "time"), ("day,time\n1,10:00:00\n2,10:00:05\n", "time"),
                             ("01-31 10:00:00.123 I x\n" * 500 + "02-01 10:00:02.123 I x\n", 2)):
            self.assertIn("did not take their days", self.warnings(data, column=column))
        self.assertEqual(self.warnings("01-31 10:00:00 x\n01-31 10:00:02 x\n", column=2), "")

    def test_coarse_digits(self) -> None:
        serial = [f"{45322 + (36000 + k) / 86400:.5f}" for k in range(3000)]
        result = self.replay(rows(serial), slot="1/86400")
        self.assertEqual((self.mean(result), result["trace"]["slots"]), (1, 3000))
        self.assertNotIn("too coarse", " ".join(result["warnings"]))
        draw = random.Random(3)
        irregular = sorted(f"{45322 + draw.random() / 100:.5f}" for _ in range(500))
        for times in (serial[:10], irregular, [time[:-1] for time in serial]):
            self.assertIn("too coarse", self.warnings(rows(times), slot="1/86400"))
        self.assertEqual(self.warnings("1\n2\n5\n", slot=2), "")

    def test_words_behind_a_time(self) -> None:
        for zone in ("IST", "UTC", "NPT"):
            data = f"Sun Dec 31 10:00:00 {zone} 2023 a\nTue Dec 31 10:00:05 {zone} 2024 a\n"
            self.assertEqual(self.replay(data, column=1)["trace"]["span"], 366 * 86400 + 5)
        self.assertAreTheCounts((
            (stamped("%Y-%m-%d %H:%M:%S AEDT a"), {}),
            (stamped("%Y-%m-%d %H:%M:%S %z a", lambda row: (10, 11, -5)[row % 3]), {"column": 1}),
            ("0 s\n0 s\n0 s\n1 s\n6 s\n6 s\n", {}),
            ("0 r\n0 d\n0 s\n1 d\n6 d\n6 d\n", {}),
        ))
        self.assertAreRefused((
            ("2024-04-07 02:59:59 AEDT\n2024-04-07 03:30:00 AEST\n", {}, "another time zone"),
            ("02:59:59 AEDT\n03:30:00 AEST\n", {}, "another time zone"),
            ("10:00:00 -10\n10:00:01 -12\n", {"column": 1}, "a time zone or another column"),
            ("2024-01-31 10:00:00 -10 a\n2024-01-31 10:00:01 -12 a\n", {"column": 1}, "a time zone or another column"),
            ("1.5 ms\n2.5 ms\n", {"slot": 0.001}, "a blank before its unit"),
            ("1 s\n900 msec\n", {"holds": "gaps"}, "a blank before its unit"),
        ))

    def test_forms_that_resemble_others(self) -> None:
        self.assertAreTheCounts((
            (stamped("    1 %b %d, %Y %H:%M:%S.%f000 CET UDP, a"), {"column": 2}),
            (stamped("1 %b %d %Y %H:%M:%S a"), {"column": 2}),
            (stamped("%y/%m/%d %H:%M:%S"), {"date_order": "year_first"}),
        ))
        self.assertEqual(self.replay("13/01/24 10:00:00\n14/01/24 10:00:01\n")["trace"]["span"], 86401)
        self.assertAreRefused((
            ("00:01.5\n01:03.0\n", {}, "minutes and seconds"),
            ("t\n00:01.5\n01:03.0\n", {"column": "t"}, "minutes and seconds"),
            ("24/01/30 10:00\n24/01/31 10:00\n", {}, 'Add "date_order"'),
            ("99/01/30 10:00\n99/01/31 10:00\n", {}, '"date_order": "year_first"'),
        ))

    def test_captures_and_compressed_files(self) -> None:
        text = stamped("%Y-%m-%d %H:%M:%S").encode()
        self.assertAreTheCounts((data, {}) for data in (
            pcap(NANOSECONDS), pcap(NANOSECONDS, order=">", nano=True), pcapng(NANOSECONDS), gzip.compress(pcapng(NANOSECONDS)),
            gzip.compress(text[:30]) + gzip.compress(text[30:]) + bytes(9)))
        self.assertEqual(self.replay(pcap([(2**31 - 1) * 10**9, 2**31 * 10**9]))["trace"]["span"], 1)
        self.assertEqual(self.mean(self.replay(pcap([10**9], length=1400), unit=500)), 3)
        self.assertEqual(self.mean(self.replay(pcap([10**9], length=1400), size_column="length")), 1400)

    def test_nanoseconds_are_kept(self) -> None:
        times = [1_700_000_000_999_999_999, 1_700_000_001_000_000_000]
        files: list[str | bytes] = ["2023-11-14T22:13:20.999999999Z\n2023-11-14T22:13:21Z\n", "1700000000.999999999\n1700000001\n", pcapng(times)]
        for data in files:
            for slot in (1, 1e-9):
                self.assertEqual(self.replay(data, slot=slot)["trace"]["slots"], 2)

    def test_rounded_edges_are_put_back(self) -> None:
        frames = [k / 30 for k in range(300)]
        cases: tuple[Case, ...] = (
            (rows(f"{t:.6f}" for t in frames), {}),
            (rows(f"{t:g}" for t in frames), {}),
            (rows(round(1000 * t) for t in frames), {"slot": "100/3"}),
            (rows(1.7e9 + t for t in frames), {}),
            (pcap([1_700_000_000 * 10**9 + k * 10**9 // 30 for k in range(300)]), {}),
            ("0.033333\n" * 300, {"holds": "gaps"}),
            (rows(f"{45293 + k / 86400:.10f}" for k in range(300)), {"slot": "1/86400"}),
            (rows(45293 + k / 86400 for k in range(300)), {"slot": "1/86400"}),
        )
        for data, keys in cases:
            with self.subTest(data[:40]):
                keys.setdefault("slot", "1/30")
                result = self.replay(data, **keys)
                self.assertEqual(self.mean(result), 1)
                self.assertIn("grid", " ".join(result["notes"]))

    def test_times_between_edges_stay(self) -> None:
        def counts_of(slots: list[int]) -> Any:
            return self.replay(rows(slots.count(k) for k in range(slots[-1] + 1)), holds="counts")

        draw = random.Random(1)
        irregular = sorted(f"{draw.uniform(0, 9):.3f}" for _ in range(500))
        for times in (irregular, ["0.011", "0.033333", "0.051277", "0.090012"], ["0.099999", "0.199999", "0.299999"]):
            self.assertSameBits(self.replay(rows(times), slot="1/30"), counts_of([int(Fraction(t) * 30) for t in times]))
        self.assertSameBits(self.replay(rows(f"{k / 30:.6f}" for k in range(90)), slot="1/15"), counts_of([k // 2 for k in range(90)]))

    def test_rows_out_of_order(self) -> None:
        self.assertAreTheCounts((
            ("0.9\n0.2\n0.6\n1\n6.9\n6\n", {}),
            ("6\n0.9\n1\n0.2\n6.9\n0.6\n", {"sort": True}),
            ("23:59:57\n23:59:57\n00:00:03\n23:59:58\n00:00:03\n23:59:57\n", {"sort": True}),
        ))
        draw = random.Random(2)
        times = [k + draw.randrange(40) for k in range(3000)]
        self.assertSameBits(self.replay(rows(times), sort=True), self.replay(rows(sorted(times))))
        said = call("simulate", self.model("2\n1\n")).stderr
        self.assertIn('"sort": true', said)
        self.assertNotIn("gaps", said)

    def test_sizes(self) -> None:
        data = "time,bytes\n0,1500\n1,4000\n2,64\n3,3000\n12,1501\n"
        result = self.result("run", self.model(data, size_column="bytes", unit=1500))
        self.assertEqual((self.mean(result), result["load"], result["simulation"]["replications"]), (2.6, 9 / 13, 1))
        self.assertNotIn("if_iid", result)
        # On a link of 1500 bytes a slot they leave in the slots 1, 4, 4, 6 and 14.
        self.assertEqual(self.mean(self.replay(data, {"line": {"work": 1500}}, size_column="bytes")), 11 / 5)
        # Two packets of one slot go in either order, unless the discipline has its own.
        self.assertWithinError(self.replay("0 1\n0 5\n", size_column=2), (3.5 + 5.5) / 2)
        self.assertEqual(self.mean(self.replay("0 5\n0 1\n", {"discipline": {"type": "smallest", "key": "service"}}, size_column=2)), 3.5)
        for rule, delay in (("resume", 6), ("repeat", 8)):
            result = self.replay("0 5 low\n2 1 high\n", {"discipline": {"type": "priority", "preemptive": rule}}, size_column=2, class_column=3)
            self.assertEqual(self.mean(result, "delay.low"), delay)
        self.assertIn("size of 0", " ".join(self.replay("0 0\n", size_column=2)["warnings"]))
        self.refusal("Leave out one of the two", "run", self.model(data, {"service": 2}, size_column="bytes"))
        self.refusal("a batch has one service time", "run", self.model(data, {"batch": {"max": 2}}, size_column="bytes"))

    def test_classes(self) -> None:
        data = "t,kind\n0,Data\n0,voice\n0,10.1\n0,data\n"
        priority = {"discipline": {"type": "priority"}, "capacity": 3}
        result = self.result("run", self.model(data, priority, class_column="kind", classes=["Voice", 10.1, "data"]))
        self.assertEqual([self.mean(result, "delay." + name) for name in ("Voice", "10_1", "data")], [1, 2, 3])
        self.assertEqual(result["metrics"]["loss.data"]["sim"]["estimate"], 0.5)
        self.assertNotIn("if_iid", result)
        self.assertAlmostEqual(self.mean(self.replay(data, class_column="kind"), "delay.Data"), 2.5, delta=0.15)
        self.refusal("(10.1, Data, voice) have no order", "run", self.model(data, priority, class_column="kind"))

    def test_a_markov_line_jumps(self) -> None:
        def gap_of(slots: int, transitions: list[list[float]]) -> Any:
            model = self.model(f"0\n{slots}\n", {"line": {"work": [2, 1], "transitions": transitions}, "service": 2})
            return self.result("simulate", model, "--replications", 400)

        # A delay is 1 or 2, by the line's state. The variance of their mean shows whether the two states are the same.
        def chance_of_same_state(result: Any) -> float:
            return float(4 * 399 * result["metrics"]["delay.mean"]["sim"]["std_error"] ** 2)

        alternating = [[0.0, 1.0], [1.0, 0.0]]
        self.assertAlmostEqual(chance_of_same_state(gap_of(10**11 + 1, alternating)), 0)
        self.assertAlmostEqual(chance_of_same_state(gap_of(10**11, alternating)), 1, delta=0.05)
        slow = gap_of(10**11, [[1 - 5e-12, 5e-12], [5e-12, 1 - 5e-12]])
        self.assertAlmostEqual(chance_of_same_state(slow), 0.684, delta=0.1)  # (1 + 1/e) / 2
        self.assertWithinError(slow, 1.5)

    def test_a_job_that_was_stored_without_jumps_keeps_its_steps(self) -> None:
        model = self.model("0\n5000\n", {"line": {"access": [1, 0], "transitions": [[0.9, 0.1], [0.5, 0.5]]}})
        jumping = self.result("simulate", model, "--replications", 50)
        stepping = self.result("simulate", model, "--replications", 50, "--engine", "reference")
        self.assertNotEqual(self.mean(jumping), self.mean(stepping))
        stored = self.folder / "result.json"
        stored.write_text(json.dumps(jumping))
        self.assertSameBits(self.result("rerun", stored), jumping)
        stored.write_text(json.dumps(jumping).replace("trace with jumps", "trace"))
        self.assertSameBits(self.result("rerun", stored), stepping)

    def test_the_result_says_what_was_read(self) -> None:
        model = self.model("Time,port\n10:00:00,1\n10:00:01,2\n10:00:03.5,1\n", where={"port": 1})
        self.assertEqual(self.result("simulate", model)["trace"], {
            "file": "data", "column": "Time", "form": "times of day", "rows": 2, "rows_left_out": 1, "span": 3.5,
            "span_unit": "seconds", "slots": 4, "packets": 2, "rate": 0.5, "first_slot": 36000})
        self.assertIn('Read "data", column "Time": 2 rows', call("simulate", model).stdout)

    def test_a_blank_first_count_gets_a_warning(self) -> None:
        for data in ("\n3\n1\n", "count\n\n3\n1\n", '""\n3\n1\n', "Mon,\nTue,3\nWed,1\n"):
            self.assertRegex(" ".join(self.replay(data, holds="counts")["warnings"]), "Line [12] ")

    def test_a_number_that_spells_a_date_and_a_time_gets_a_warning(self) -> None:
        self.assertIn("read as a plain number", " ".join(self.replay(stamped("%Y%m%d%H%M%S"))["warnings"]))

    def test_no_column_is_guessed(self) -> None:
        cases: tuple[Case, ...] = (
            ("id,arrived\n1,2024-01-02 07:00:00\n2,2024-01-02 07:01:00\n", {}),
            ("1,07h00\n2,07h01\n", {}),
            ("id,time\n1,noon\n2,one\n", {}),
            (stamped("%H:%M:%S.%f IP a > b: UDP, length 172"), {}),
            (stamped("%H:%M:%S.%f IP a > b: UDP, length 172"), {"holds": "gaps"}),
            ("1;5 packets\n2;7 packets\n", {"holds": "counts"}),
            ('{"id": 1, "at": "10:00:00"}\n', {}),
        )
        self.assertAreRefused((data, keys, 'Choose one with "column"') for data, keys in cases)

    def test_faults_are_named(self) -> None:
        self.assertAreRefused((
            ("01/02/2024 10:00\n02/02/2024 10:00\n", {}, 'Add "date_order"'),
            ("13/01/2024 10:00\n01/14/2024 10:00\n", {}, 'line 2: "01/14/2024 10:00" is no date if the day comes first'),
            ("t\n2023-02-28 10:00\n2023-02-29 10:00\n", {"column": "t"}, 'line 3: "2023-02-29 10:00" is not a valid time'),
            ("2024-01-02T10:00:00Z\n2024-01-02T11:00:00\n", {}, "another time zone"),
            ("Feb 28 10:00:00\nMar  1 10:00:00\n", {}, "29 February"),
            ("10:00:00,100\n10:00:01,250\n", {"column": 1}, "one time with a decimal comma"),
            ("17:00:00\n08:00:00\n", {}, "on a later day"),
            ("1ms\n2ms\n3\n", {}, 'line 3: "3" is not a number with a unit'),
            ("time\n", {}, "no rows below its header"),
            ("n,day\n,Mon\n3,Tue\n1,Wed\n", {"holds": "counts"}, "line 2: column 1 is empty"),
            ("slot,packets\n", {"column": "packets"}, "no rows"),
            ('time,n\n"1,000.5","1,200.0"\n', {"column": "time"}, "thousands separator"),
            ("packets\n1,234,567\n", {"column": "packets", "holds": "counts"}, "thousands separator"),
            ('t,note\n1,"open\n2,x\n3,"shut"\n', {"column": "t"}, "line 2: \"1,\"open\" opens a quote"),
            ("r 1\n- 2\n", {"where": {"1": "+"}}, 'no rows that match "where". The first rows have "r", "-"'),
            ('{"t": 1}\n{"t": 2\n', {}, "line 2: \"{\"t\": 2\" is not one whole JSON object"),
            ('{"t": 1}\n{"u": 2}\n', {}, 'line 2: the object has no key "t"'),
            ('[\n{"t": 1}]', {}, "one JSON list"),
            (pcap(NANOSECONDS)[:-3], {}, "packet 6: the capture cannot be read"),
            (pcap([]), {}, "no packets"),
            (pcap(NANOSECONDS), {"holds": "gaps"}, '"holds": "times"'),
            (gzip.compress(pcap(NANOSECONDS))[:-3], {}, "cut short"),
            (gzip.compress(b"1\n")[:-8] + bytes(8), {}, "damaged gzip"),
            (gzip.compress(b"1\n" * 400) + gzip.compress(b"#" + b"x" * (2**19 - 2) + b"\n") * 513, {}, "unpacks to more than 256 MiB"),
            ("1,a\n2,b\n", {"class_column": 2, "classes": ["a"]}, 'line 2: the class is "b"'),
            ("1,mean\n2,b\n", {"class_column": 2}, "ambiguous"),
            ("1 -4\n", {"size_column": 2}, "is negative"),
        ))
        self.refusal('leave "capacity" out', "run", self.model("1\n", {"capacity": "inf"}))
        said = call("run", self.model("0\n1\n", {"service": {"type": "empirical", "file": "data"}})).stderr
        self.assertIn("observations of 0", said)
        self.assertNotIn("shift", said)

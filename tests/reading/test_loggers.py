"""Exports as logger apps, boards and other tools write them."""

import json

import cbor2
import numpy as np
import pandas as pd
import pytest

from codegen.errors import UserError
from tests.reading.samples import ACC, GYRO, SI, TIMES, TRUTH, G, assert_is_truth, load, motion, table, write, zipped
from trainer.reading import ReadOptions, read

MILLIS = (TIMES * 1000).round().astype(int)
NANOS = 1_700_000_000 * 10**9 + MILLIS * 10**6
GRAVITY = np.tile([0.6, -0.64, 0.48], (len(TIMES), 1))
FIELD = np.tile([20.5, -5.25, 41.0], (len(TIMES), 1))


def xyz(*patterns):
    return ",".join(pattern.format(axis, axis.upper()) for pattern in patterns for axis in "xyz")


@pytest.mark.parametrize(
    ("acc", "gyro"),
    [
        ("acc{1}", "gyr{1}"),
        ("ACCEL{1}", "GYRO{1}"),
        ("a_{0}", "g_{0}"),
        ("{0}_acc", "{0}_gyro"),
        ("{0}acc", "{0}gyro"),
        ("Ac{1}", "Gy{1}"),
        ("imu.a{0}", "imu.w{0}"),
        ("wrist_a{0}", "wrist_g{0}"),
        ("a{0}_ms2", "g{0}_rad_s"),
        ("acc_{0}_mps2", "gyro_{0}_rads"),
        ("{1}-Axis Acceleration [m/s²]", "{1}-Axis Angular Velocity [rad/s]"),
        ("ACCELEROMETER {1} (m/sÂ²)", "GYROSCOPE {1} (rad/s)"),
        ("field.linear_acceleration.{0}", "field.angular_velocity.{0}"),
        ("accelerationIncludingGravity.{0}", "rotationRate.{0}"),
        ("Beschleunigung {0} (m/s^2)", "Gyroskop {0} (rad/s)"),
        ("Accélération {0}", "Giroscopio {0}"),
        ("加速度{1}", "角速度{1}"),
        ("Kiihtyvyys {0} (m/s^2)", "Kulmanopeus {0} (rad/s)"),
        ("acc[{0}]", "gyro[{0}]"),
    ],
)
def test_columns_are_recognised_by_meaning(acc, gyro):
    header = f"index,Time,{xyz(gyro, acc)},max,accuracy,temperature,{xyz('acc_bias_{0}', 'q{0}')}"
    assert_is_truth(load(table(header, MILLIS // 20, MILLIS, SI[:, 3:], SI[:, :3], ACC, ACC / 9, ACC / 3)))


@pytest.mark.parametrize(
    ("name", "times"),
    [
        ("Zeit (s)", TIMES),
        ("Aika (s)", TIMES),
        ("t_us", MILLIS * 1000),
        ("timestamp", NANOS),
        ("TimeStamp", NANOS // 1000),
        ("epoch", NANOS // 10**6),
        ("unix_time", NANOS / 1e9),
        ("millis", MILLIS + 1312),
        ("micros()", MILLIS * 1000 + 4),
        ("time", 50_000 * 10**9 + MILLIS * 10**6),
    ],
)
def test_times_are_recognised_in_any_unit(name, times):
    assert_is_truth(load(table(f"{name},{xyz('a{0}')}", times, ACC)), axes=3)


def sensor_logger(platform="android", standardised="false", sign=1, **more):
    def file(values):
        return table("time,seconds_elapsed,z,y,x", NANOS, TIMES, values[:, ::-1])

    return {
        "Accelerometer.csv": file(sign * (ACC - GRAVITY) * G),
        "Gravity.csv": file(sign * GRAVITY * G),
        "Gyroscope.csv": file(SI[:, 3:]),
        "Annotation.csv": "",
        "Orientation.csv": table("time,seconds_elapsed,yaw,qx,qz,roll,qw,qy,pitch", NANOS, TIMES, TRUTH, TIMES),
        "Metadata.csv": f"version,platform,sensors,standardisation\n3,{platform},A|B,{standardised}\n",
        **{f"{name}.csv": file(values) for name, values in more.items()},
    }


@pytest.mark.parametrize(
    "files",
    [
        sensor_logger(),
        sensor_logger(TotalAcceleration=ACC * G, GyroscopeUncalibrated=SI[:, 3:] + 1, WatchAccelerometer=-ACC),
        sensor_logger("ios", sign=-1, AccelerometerUncalibrated=-ACC),
        sensor_logger("ios", "true"),
        {**sensor_logger("ios", sign=-1, AccelerometerUncalibrated=-ACC), "Gravity.csv": ""},
        {f"export/{name}": text for name, text in sensor_logger().items()} | {"__MACOSX/export/._Gravity.csv": "\0\5"},
    ],
    ids=["android", "total", "iOS", "iOS standardised", "iOS without gravity", "zipped by Finder"],
)
def test_sensor_logger_gives_a_chips_signs_and_gravity_on_every_platform(files):
    dataset = load(zipped(files))
    assert_is_truth(dataset)
    assert (dataset.has_gravity, dataset.warnings) == (True, ())


def test_sensor_logger_without_its_gravity_file_is_marked_as_lacking_gravity(tmp_path):
    dataset = read(write(tmp_path, sensor_logger()) / "Accelerometer.csv")
    assert not dataset.has_gravity
    assert "no gravity" in dataset.warnings[0]


def test_a_time_column_that_a_spreadsheet_rounded_gives_way_to_a_finer_one():
    assert_is_truth(load(table("time,seconds_elapsed,z,y,x", ["1.7E+18"] * 300, TIMES, SI[:, 2::-1])), axes=3)


def test_sensor_logger_json_has_a_row_for_each_sensor_and_time():
    signals = {"Accelerometer": (GRAVITY - ACC) * G, "Gravity": -GRAVITY * G, "Gyroscope": SI[:, 3:]}
    rows = [
        {
            "sensor": name,
            "time": str(stamp),
            "seconds_elapsed": str(time),
            **dict(zip("xyz", map(str, row), strict=True)),
        }
        for name, values in signals.items()
        for stamp, time, row in zip(NANOS, TIMES, values, strict=True)
    ]
    rows += [
        {"sensor": "Activity", "time": str(NANOS[0]), "activity": "unknown"},
        {"sensor": "Metadata", "platform": "ios"},
    ]
    dataset = load(json.dumps(rows))
    assert_is_truth(dataset)
    assert (dataset.labels, dataset.dropped_rows) == ((), 0)


def phyphox(name, unit, values, times=TIMES):
    return table('"Time (s)",' + xyz(f'"{name} {{0}} ({unit})"'), times, values, form="{:.9E}")


def test_phyphox_on_an_iphone_already_has_a_chips_signs():
    files = {
        "Accelerometer.csv": phyphox("Acceleration", "m/s^2", SI[:, :3]),
        "Linear Acceleration.csv": phyphox("Linear Acceleration", "m/s^2", (ACC - GRAVITY) * G),
        "Gyroscope.csv": phyphox("Gyroscope", "rad/s", SI[:, 3:]),
        "Magnetometer.csv": phyphox("Magnetic field", "µT", FIELD[::5], TIMES[::5]),
        "meta/device.csv": '"property","value"\n"deviceBrand","Apple"\n',
        "meta/time.csv": '"event","experiment time","system time"\n"START",0,1.7E9\n',
    }
    dataset = load(zipped(files))
    assert_is_truth(dataset)
    assert dataset.channels[6:] == ("mx", "my", "mz")
    np.testing.assert_allclose(dataset.recordings[0].samples[:, 6:], FIELD, atol=1e-4)


def test_a_pause_in_phyphox_is_a_gap_though_its_clock_stood_still():
    events = "event,experiment time,system time\nSTART,0,1.7E9\nPAUSE,1.99,1700000001.99\nSTART,1.99,1700000011.99\n"
    dataset = load(zipped({"Raw Data.csv": phyphox("Acceleration", "m/s^2", SI[:, :3]), "meta/time.csv": events}))
    assert [(each.start_s, len(each.samples)) for each in dataset.recordings] == [(0, 100), (12, 200)]


def test_files_whose_names_are_not_understood_are_paired_by_their_units():
    files = {"Kiihtyvyys.csv": phyphox("K", "m/s^2", SI[:, :3]), "Hyrrä.csv": phyphox("H", "rad/s", SI[:, 3:])}
    assert_is_truth(load(zipped(files)))


def test_sensors_side_by_side_keep_their_own_times():
    later = np.radians(motion(TIMES + 0.01)[:, 3:])
    header = f"Time (s),{xyz('Acceleration {0} (m/s^2)')},Time (s),{xyz('Gyroscope {0} (rad/s)')}"
    samples = load(table(header, TIMES, SI[:, :3], TIMES + 0.01, later)).recordings[0].samples
    np.testing.assert_allclose(samples[2:-2, 3:], GYRO[2:-2], atol=0.1)


def test_physics_toolbox_takes_the_g_force_and_not_the_linear_acceleration():
    clock = [f"13:45:{int(time):02d}:{ms % 1000:04d}" for time, ms in zip(TIMES, MILLIS, strict=True)]
    header = f"time,{xyz('a{0}', 'gF{0}', 'w{0}')},TgF".replace(",", ";")
    text = table(header, clock, (ACC - GRAVITY) * G, ACC, SI[:, 3:], TIMES, sep=";")
    assert_is_truth(load("\n" + text.replace(".", ",").replace("-", "\u2212")))


def test_metamotion_sensors_at_different_rates_meet_on_their_shared_clock(tmp_path):
    def file(unit, times, values):
        header = f"epoch (ms),time (01:00),elapsed (s),{xyz(f'{{0}}-axis ({unit})')}"
        stamps = pd.Timestamp("2023-11-14") + pd.to_timedelta(times, "s")
        return table(header, 1_700_000_000_000 + (times * 1000).round().astype(int), stamps, times - times[0], values)

    early = np.arange(-50, 650) / 100
    name = "{}_MetaWear_2023-11-14T10.00.00.165_C42732BE255C_{}Hz_1.4.4.csv"
    for label in ("squat", "bench"):
        acc, gyro = file("g", TIMES, ACC), file("deg/s", early, motion(early)[:, 3:])
        write(
            tmp_path, {name.format(label, "Accelerometer_50.000"): acc, name.format(label, "Gyroscope_100.000"): gyro}
        )
    dataset = read(tmp_path)
    assert dataset.labels == ("bench", "squat")
    np.testing.assert_allclose(dataset.recordings[1].samples, TRUTH, atol=0.1)


def acquisition(values=SI[:, :3]):
    sensors = [{"name": f"acc{axis}", "units": "m/s2"} for axis in "XYZ"]
    return {"protected": {"ver": "v1"}, "payload": {"interval_ms": 20, "sensors": sensors, "values": values.tolist()}}


@pytest.mark.parametrize("encode", [json.dumps, cbor2.dumps, lambda each: json.dumps(each).encode("utf-16")])
def test_edge_impulse_files_have_an_interval_in_place_of_times(encode):
    assert_is_truth(load(encode(acquisition())), axes=3)


def test_an_edge_impulse_export_takes_its_labels_from_info_labels(tmp_path):
    spans = [{"label": "up", "startIndex": 0, "endIndex": 99}, {"label": "down", "startIndex": 150, "endIndex": 299}]
    entries = [
        {"path": "training/a.1.cbor", "label": {"type": "label", "label": "wave"}, "metadata": {"subject": "ana"}},
        {"path": "training/b.2.cbor", "label": {"type": "multi-label", "labels": spans}},
        {"path": "testing/c.3.cbor", "label": {"type": "unlabeled"}},
    ]
    files = {entry["path"]: cbor2.dumps(acquisition()) for entry in entries}
    dataset = read(write(tmp_path, files | {"info.labels": json.dumps({"version": 1, "files": entries})}))
    assert dataset.labels == ("down", "up", "wave")
    assert [each.runs() for each in dataset.recordings] == [[], [(0, 300, 2)], [(0, 100, 1), (150, 300, 0)]]
    assert dataset.recordings[1].subject == "ana"
    assert read(tmp_path / "training").labels == dataset.labels


RECORDS = [
    {"t": t, "acc": dict(zip("xyz", row[:3], strict=True)), "gyro": row[3:]}
    for t, row in zip(TIMES, TRUTH.tolist(), strict=True)
]


@pytest.mark.parametrize(
    "text",
    [
        json.dumps(RECORDS),
        json.dumps({"device": "phone", "data": RECORDS}),
        "\n".join(map(json.dumps, RECORDS)),
        json.dumps(
            {"time": TIMES.tolist(), **dict(zip(xyz("a{0}", "g{0}").split(","), TRUTH.T.tolist(), strict=True))}
        ),
    ],
    ids=["records", "wrapped", "lines", "columns"],
)
def test_json_of_any_usual_shape_is_read(text):
    assert_is_truth(load(text))


BOOT = "\ufffd\ufffdInitializing I2C devices...\nMPU6050 connection successful\n"


def stamped(text):
    """As Arduino's serial monitor stamps lines: when they arrive, which is in bunches."""
    lines = text.splitlines()
    arrivals = [(number // 3 * 3 + 2) * 0.02 for number in range(len(lines))]
    return "".join(f"14:03:{time:06.3f} -> {line}\n" for time, line in zip(arrivals, lines, strict=True))


def printed(form, values):
    return "".join(form.format(*row) + "\n" for row in values.round(5).tolist())


@pytest.mark.parametrize(
    ("text", "rate_hz"),
    [
        (BOOT + table("aX,aY,aZ,gX,gY,gZ", TRUTH), 50),
        (BOOT + table("", TRUTH, sep="\t"), 50),
        ("Accelerometer sample rate = 50.00 Hz\n\n" + table("", TRUTH, sep=" "), None),
        (table("", MILLIS, TRUTH), None),
        (table("", np.arange(300), MILLIS, TRUTH), None),
        (BOOT + table("", ["a/g:"] * 300, TRUTH, sep="\t"), 50),
        (printed("ax:{},ay:{},az:{},gx:{},gy:{},gz:{}", TRUTH), 50),
        (printed("AcX = {} | AcY = {} | AcZ = {} | Tmp = 24.5 | GyX = {} | GyY = {} | GyZ = {}", TRUTH), 50),
        (
            printed(
                "Acceleration X: {}, Y: {}, Z: {} m/s^2\nRotation X: {}, Y: {}, Z: {} rad/s\nTemperature: 24 degC\n", SI
            ),
            50,
        ),
        (printed("Accel: x={} y={} z={} Gyro: x={} y={} z={}", TRUTH), 50),
        (stamped(table("aX,aY,aZ,gX,gY,gZ", TRUTH)), None),
        (stamped(table("", TRUTH)), 50),
        (stamped(table("", TRUTH)), None),
        (stamped(table("millis,aX,aY,aZ,gX,gY,gZ", MILLIS, TRUTH)), None),
        (stamped(table("", MILLIS, TRUTH)), None),
        (stamped(printed("ax:{} ay:{} az:{} gx:{} gy:{} gz:{}", TRUTH)), None),
    ],
    ids=range(16),
)
def test_serial_logs_are_read_as_sketches_print_them(text, rate_hz):
    dataset = load(text, rate_hz=rate_hz)
    assert_is_truth(dataset)
    assert (dataset.labels, dataset.dropped_rows) == ((), 0)


def test_a_broken_line_keeps_its_place_in_time_where_there_is_no_clock():
    lines = table("aX,aY,aZ,gX,gY,gZ", TRUTH).splitlines()
    lines[100] = lines[100][:12]
    dataset = load("\n".join(lines), rate_hz=50)
    assert_is_truth(dataset, tolerance_g=0.01)
    assert dataset.dropped_rows == 1


def test_rows_that_each_hold_one_sensor_are_joined():
    wide = pd.concat([pd.DataFrame(ACC, TIMES, ["ax", "ay", "az"]), pd.DataFrame(GYRO, TIMES, ["gx", "gy", "gz"])])
    long = table("t,type,x,y,z", [*TIMES, *TIMES], ["ACC"] * 300 + ["GYRO"] * 300, np.vstack([ACC, GYRO]))
    for text in (wide.sort_index(kind="stable").to_csv(index_label="time"), long):
        dataset = load(text)
        assert_is_truth(dataset)
        assert dataset.dropped_rows == 0


def test_a_row_of_sensor_names_above_bare_axes_is_part_of_the_header():
    assert_is_truth(load(",Gyroscope,,,Accelerometer,,\n" + table("time,x,y,z,x,y,z", TIMES, GYRO, ACC)))


def test_of_two_accelerometers_the_first_is_used_and_the_flag_picks_the_other(said):
    text = table(f"time,{xyz('hip_acc_{0}', 'wrist_acc_{0}')}", TIMES, -ACC, ACC)
    np.testing.assert_allclose(load(text).recordings[0].samples, -ACC, atol=1e-5)
    assert "--columns acc=NAME" in said()
    assert_is_truth(load(text, columns="acc=wrist"), axes=3)


def test_gx_that_holds_gravity_is_not_taken_for_a_gyroscope():
    dataset = load(table(f"time,{xyz('a{0}', 'g{0}')}", TIMES, (ACC - GRAVITY) * G, GRAVITY * G))
    assert_is_truth(dataset, axes=3)
    assert len(dataset.channels) == 3


@pytest.mark.parametrize(
    ("header", "columns"),
    [
        ("when,what,p,q,r", "time=when,label=WHAT,ax=p,ay=q,az=5"),
        ("when,what,p,q,r", "time,label,ax,ay,az"),
        ("", "time,label,ax,ay,az"),
        ("time,label,x,y,depth", "az=depth"),
    ],
)
def test_the_columns_flag_names_what_is_not_recognised(header, columns):
    dataset = load(table(header, TIMES, [3] * 300, ACC), columns=columns)
    assert_is_truth(dataset, axes=3)
    assert dataset.labels == ("3",)


def test_unexplained_columns_are_not_guessed(tmp_path):
    with pytest.raises(UserError, match="--columns"):
        load(table("", TIMES, TRUTH[:, :5]))
    with pytest.raises(UserError, match="no column 'nope'"):
        read(write(tmp_path, {"a.csv": table("t,x,y,z", TIMES, ACC)}), ReadOptions(columns="label=nope"))

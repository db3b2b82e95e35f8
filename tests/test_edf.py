import edfio
import mne
import numpy as np
import pytest
from sleeprepro.errors import InputError
from sleeprepro.features.eeg import eeg_features
from sleeprepro.io import edf
from sleeprepro.io.channels import find_channel
from sleeprepro.io.signals import open_signals
from support import edf_file, night

WAVE = np.random.default_rng(0).normal(0, 50, 128 * 60)


def two_channels(path, patches=None):
    return edf_file(path, patches, junk=(np.arange(480.0), 8, ""), ECG=(WAVE, 128, "uV"))


def test_every_sample_file_opens_and_agrees_with_mne(real_data):
    paths = sorted((real_data / "edf-samples").iterdir())
    assert len(paths) == 7
    for path in paths:
        header = edf.read_header(path)
        if header.channels:
            ours = edf.read_channel(header, 0)
            raw = mne.io.read_raw_edf(path, include=[ours.label], verbose="error")
            np.testing.assert_allclose(ours.samples, raw.get_data()[0] * 1e6, rtol=1e-5, atol=1e-3)


@pytest.mark.parametrize(
    ("patches", "note"),
    [({236: "-1"}, "promises -1"), ({176: "9:00:00"}, "malformed"), ({176: "??"}, "malformed")],
)
def test_harmless_faults_are_noted(tmp_path, patches, note):
    file = open_signals(two_channels(tmp_path / "night.rec", patches))
    assert note in file.notes[0]
    np.testing.assert_allclose(file.read(["ecg"])["ecg"].samples, WAVE, atol=0.01)


def test_a_bad_range_matters_only_in_the_channel_that_is_read(tmp_path):
    minima = 256 + 104 * 2
    assert open_signals(two_channels(tmp_path / "a", {minima: "n/a"})).read(["ecg"])
    with pytest.raises(InputError, match="range of 'ECG'"):
        open_signals(two_channels(tmp_path / "b", {minima + 8: "n/a"})).read(["ecg"])


def test_a_cut_off_tail_keeps_the_whole_records(tmp_path):
    path = two_channels(tmp_path / "night.edf")
    path.write_bytes(path.read_bytes()[:-300])
    file = open_signals(path)
    assert file.notes == ("the header promises 60 data records; there are 58",)
    np.testing.assert_allclose(file.read(["ecg"])["ecg"].samples, WAVE[: 58 * 128], atol=0.01)


def test_reading_in_pieces_changes_nothing(tmp_path, monkeypatch):
    header = edf.read_header(two_channels(tmp_path / "night.edf"))
    whole = edf.read_channel(header, 1).samples
    monkeypatch.setattr(edf, "PIECE_BYTES", 999)
    np.testing.assert_array_equal(edf.read_channel(header, 1).samples, whole)


def test_millivolts_and_microvolts_give_equal_features(tmp_path):
    def features(scale, unit):
        limits = (-500 * scale, 500 * scale)
        signal = edfio.EdfSignal(
            WAVE * scale, 128, label="C3-A2", physical_dimension=unit, physical_range=limits
        )
        edfio.Edf([signal]).write(tmp_path / unit)
        return eeg_features(night(2, **open_signals(tmp_path / unit).read(["eeg"]))).iloc[:, :28]

    np.testing.assert_allclose(features(1e-3, "mV"), features(1, "uV"), rtol=1e-6)


def test_discontinuous_files_open_only_without_gaps(tmp_path):
    path = tmp_path / "night.edf"
    edfio.Edf([edfio.EdfSignal(WAVE, 128, label="ECG")], annotations=[]).write(path)
    path.write_bytes(path.read_bytes().replace(b"EDF+C", b"EDF+D"))
    assert edf.read_header(path).seconds == 60
    path.write_bytes(path.read_bytes().replace(b"+59\x14\x14", b"+99\x14\x14"))
    with pytest.raises(InputError, match="gaps"):
        edf.read_header(path)


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda data: b"", "is empty"),
        (lambda data: b"<html>" + data, "EDF header"),
        (lambda data: data[:400], "damaged"),
        (lambda data: data[:244] + b"99999999" + data[252:], "limit is 72"),
    ],
)
def test_bad_files_are_refused_by_name(tmp_path, spoil, message):
    path = two_channels(tmp_path / "night.edf")
    path.write_bytes(spoil(path.read_bytes()))
    with pytest.raises(InputError, match=f"night.edf.*{message}"):
        open_signals(path)


@pytest.mark.parametrize(
    ("labels", "kind", "found"),
    [
        (["EMG", "ECG1-ECG2"], "ecg", (1,)),
        (["ekg"], "ecg", (0,)),
        (["ECG2", "ECG1"], "ecg", (1, 0)),
        (["C4A1", "C3A2"], "eeg", (1,)),
        (["F3-M2", "C3-M2"], "eeg", (1,)),
        (["A2", "C3"], "eeg", (1, 0)),
        (["Flow", "abdo", "ribcage"], "respiration", (2,)),
        (["EEG Fpz-Cz"], "ecg", None),
    ],
)
def test_channels_are_found_by_alias(labels, kind, found):
    assert find_channel(labels, kind) == found


def test_two_electrodes_are_subtracted(tmp_path):
    path = edf_file(tmp_path / "a.edf", C3=(3 * WAVE, 128, "uV"), A2=(WAVE, 128, "uV"))
    np.testing.assert_allclose(open_signals(path).read(["eeg"])["eeg"].samples, 2 * WAVE, atol=0.03)

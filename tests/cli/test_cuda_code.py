"""The audit of what nvcc really emits."""

import dataclasses
import os

import pytest

import cuda_code
from conftest import BUILD

UNITS = cuda_code.units(BUILD)
needs_nvcc = pytest.mark.skipif(
    not UNITS and "VOLERY_REQUIRE_NVCC" not in os.environ, reason="the build has no CUDA toolkit"
)


@needs_nvcc
def test_every_model_is_audited(volery):
    for model in volery.json("list")["models"]:
        assert {f"{model['name']}-step", f"{model['name']}-batch"} <= {u.name for u in UNITS}


@pytest.mark.parametrize("unit", UNITS, ids=lambda unit: unit.name)
def test_kernels_are_exact_and_do_not_spill(unit, tmp_path):
    """VOLERY_AUDIT_ALL=1 covers every architecture, each from its own PTX."""
    known = cuda_code.architectures(unit)
    everything = "VOLERY_AUDIT_ALL" in os.environ
    ptx = None
    for architecture in known if everything else [known[0], 86]:
        if everything or ptx is None:
            ptx = cuda_code.compile_ptx(unit, architecture, tmp_path)
            assert cuda_code.inexact_instructions(ptx.read_text()) == []
        _, kernels = cuda_code.assemble(unit, ptx, architecture)
        assert len(kernels) == ptx.read_text().count(".entry") > 0
        assert [k for k in kernels if k.local_bytes] == []
        assert [k for k in kernels if "step_tiled" in k.kernel and k.registers > 64] == []


@needs_nvcc
def test_the_audit_catches_planted_faults(tmp_path):
    source = tmp_path / "planted.cu"
    source.write_text(
        "__global__ void k(float *x, int n) { float a[99];"
        " for (int i = 0; i < n; i++) a[i] = x[i] + x[i + 1];"
        " atomicAdd(x, __expf(a[n / 2])); }"
    )
    unit = dataclasses.replace(UNITS[0], flags=[], source=source)
    ptx = cuda_code.compile_ptx(unit, 86, tmp_path)
    found = " ".join(cuda_code.inexact_instructions(ptx.read_text()))
    assert "ex2.approx" in found and "atom.global.add.f32" in found and "add.f32" in found.split()
    assert cuda_code.assemble(unit, ptx, 86)[1][0].local_bytes > 0

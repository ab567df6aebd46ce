"""How LLVM is put to work on kernels. Like `cache.py`, this leans on Numba's private parts.

Numba optimises each function three times and turns it into machine code, and then does so again within each of its
callers. A step is never run by itself, so here it stays as it was lowered, until its kernel is optimised as a whole.
"""

from types import SimpleNamespace
from typing import Any

from llvmlite import binding as llvm
from numba import config
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler

# Options that Numba's manual does not list.
WITHOUT_REFERENCE_COUNTS = {"_nrt": False, "no_cfunc_wrapper": True}
WITHOUT_PYTHON_WRAPPER = {"no_cpython_wrapper": True}


class _KernelCode(JITCodeLibrary):
    """Optimised once: the earlier passes only serve to prune reference counts."""

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout

    def _optimize_final_module(self) -> None:
        tuning = llvm.create_pipeline_tuning_options(speed_level=min(config.OPT, 3))
        tuning.loop_vectorization, tuning.slp_vectorization = True, False
        tuning.loop_interleaving = tuning.loop_unrolling = False  # our loops are too short to repay the code
        builder = llvm.create_pass_builder(self._codegen._tm, tuning)
        builder.getModulePassManager().run(self._final_module, builder)


class _StepCode(_KernelCode):
    """Only ever linked into others, so it has no address and no environment."""

    @property
    def codegen(self) -> Any:
        return SimpleNamespace(set_env=lambda *_: None)

    def get_pointer_to_function(self, _: str) -> int:
        return 0

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


class KernelCompiler(Compiler):
    """Numba's pipeline, ending in our kind of code library."""

    code: type[_KernelCode] = _KernelCode

    def compile_extra(self, function: Any) -> Any:
        self.state.library = self.code(self.state.targetctx.codegen(), function.__qualname__)
        self.state.library.enable_object_caching()
        return super().compile_extra(function)


class StepCompiler(KernelCompiler):
    """The same for a step."""

    code = _StepCode

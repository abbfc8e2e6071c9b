"""numba's libraries of compiled code, less the work that a first run would wait for in vain.

numba optimizes every function and makes machine code of it, and then does both again within each of its callers. Here a
function that only compiled code calls stays LLVM's intermediate code, until a function that Python calls takes it in.
"""

from typing import Any

import llvmlite.binding as llvm
import numba
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler

_OLDEST_NUMBA = (0, 68)  # whose insides this was tried with. An older one compiles in its own way
_ENVIRONMENT = "_ZN08NumbaEnv"


class _Library(JITCodeLibrary):
    def _optimize_functions(self, module: Any) -> None:
        """Left out, since the passes over the whole module do the same."""
        module.data_layout = self._codegen._data_layout


class _CalleeLibrary(_Library):
    _final_module: Any

    def _optimize_final_module(self) -> None:
        """Callers link the code. numba gets a module that holds only the variables which it goes on to set."""
        passes, builder = llvm.create_new_module_pass_manager(), self._codegen._pass_builder()
        passes.add_sroa_pass()
        passes.add_simplify_cfg_pass()
        passes.add_instruction_combine_pass()
        passes.add_aggressive_dce_pass()
        passes.add_global_dead_code_eliminate_pass()
        code = self._shared_module = self._final_module
        passes.run(code, builder)
        self._finalize_dynamic_globals()
        for function in code.functions:
            if not function.is_declaration and function.linkage == llvm.Linkage.external:
                function.linkage = "linkonce_odr"
        variables = [str(own) for own in code.global_variables if own.name.startswith(_ENVIRONMENT)]
        self._final_module = llvm.parse_assembly("\n".join(variables))
        self._final_module.triple, self._final_module.data_layout = code.triple, code.data_layout


class EntryCompiler(Compiler):
    """For a function that Python calls."""

    library_class: type[_Library] = _Library

    def __init__(self, typing_context: Any, target_context: Any, _: None, *others: Any):
        library = None
        if numba.version_info.short >= _OLDEST_NUMBA:
            library = self.library_class(target_context.codegen(), "overflight")
            library.enable_object_caching()
        super().__init__(typing_context, target_context, library, *others)


class CalleeCompiler(EntryCompiler):
    library_class = _CalleeLibrary

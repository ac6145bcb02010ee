"""What makes training fast on one core."""

import ctypes
import sys

import torch


def prepare_processor() -> None:
    """Use one thread, spare it denormal numbers, and keep the memory that is freed."""
    torch.set_num_threads(1)
    torch.set_flush_denormal(True)
    # glibc hands large blocks back at once, and fetching them again can take half of the time.
    if sys.platform == "linux":
        trim_threshold, mmap_max = -1, -4
        ctypes.CDLL(None).mallopt(trim_threshold, 2**31 - 1)
        ctypes.CDLL(None).mallopt(mmap_max, 0)


def fastest_precision() -> torch.autocast:
    """bfloat16 is faster by half where the processor has it, and far slower where it has not."""
    return torch.autocast("cpu", torch.bfloat16, enabled=torch.cpu._is_avx512_bf16_supported())

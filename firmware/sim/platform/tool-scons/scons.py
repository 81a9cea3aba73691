"""Stands in for PlatformIO's own SCons package, so that simulated boards build with nothing to download."""

try:
    from SCons.Script import main
except ImportError:
    raise SystemExit(
        "The simulated boards need SCons beside PlatformIO. Install it: pip install scons==4.11.1. "
        "Or, to build only for real boards, delete the folder .pio."
    ) from None

main()

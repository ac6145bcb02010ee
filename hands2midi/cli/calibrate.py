"""hands2midi calibrate"""

from pathlib import Path

import click

from hands2midi.cli.options import PATH


@click.command("calibrate", short_help="Find or mark the keyboard, and save it as a rig file.")
@click.argument("source", type=PATH, metavar="VIDEO|IMAGE")
@click.option(
    "-o",
    "--output",
    type=PATH,
    metavar="RIG.json",
    help="Default: NAME.rig.json beside the source, where split finds it by itself.",
)
@click.option("--auto", is_flag=True, help="Open no window; describe the shot in words.")
def command(source: Path, output: Path | None, auto: bool) -> None:
    """Fit a contour to every key, and open a window in which to adjust the fit.

    This is optional: split finds the keyboard by itself. Use it to check a camera's place before
    you play, to mend a fit, or to share one between takes.
    """
    from hands2midi.vision.keyboard.advice import describe_shot, shot_advice
    from hands2midi.vision.sidecars import rig_beside
    from hands2midi.workflows.calibrate import check_rig_output, survey

    output = output or rig_beside(source)
    check_rig_output(output, source)
    if auto:
        calibration, picture = survey(source, output)
        advice = shot_advice(calibration, picture) or ["The shot is good."]
        click.echo("\n".join([*describe_shot(calibration), *advice, f"Wrote {output}"]))
    else:
        from hands2midi.windows.calibration_window import edit_calibration

        click.echo(f"Wrote {output}" if edit_calibration(source, output) else "Nothing was saved.")

"""hands2midi doctor"""

import click

from hands2midi.results import counted


@click.command("doctor", short_help="Check that everything works on this computer.")
@click.option("--no-devices", is_flag=True, help="Leave the camera and the MIDI ports alone.")
def command(no_devices: bool) -> None:
    """Try the models, codecs, fonts, a page, the camera and the MIDI ports.

    Each failure comes with what to do about it. The camera is on for one picture, which is not
    kept. Put all that is printed into a bug report.
    """
    from hands2midi.workflows.doctor.examination import examine
    from hands2midi.workflows.doctor.system import system_facts

    for name, fact in system_facts().items():
        click.echo(f"{name}: {fact}")
    click.echo()
    failures = []
    for finding in examine(devices=not no_devices):
        click.echo(finding)
        if not finding.works:
            failures.append(finding)
    if essential := [finding.part for finding in failures if finding.essential]:
        raise click.ClickException(
            f"{counted(len(essential), 'part')} failed: {', '.join(essential)}. If the advice "
            "does not help, put all of the above into a bug report."
        )
    verdict = "Everything works but recording." if failures else "Everything that was tried works."
    click.echo(f"\n{verdict}")

"""Has a real Home Assistant wake and transcribe through `wordtutor serve`: python home_assistant.py PORT SOUND.raw

With --needs, it prints the packages that those parts of Home Assistant require.
"""

import asyncio
import json
import sys
import tempfile
from pathlib import Path

import homeassistant

CHUNK_BYTES = 640


def needs(domain, seen):
    if domain in seen:
        return
    seen.add(domain)
    manifest = json.loads((Path(homeassistant.__path__[0]) / "components" / domain / "manifest.json").read_text())
    yield from manifest.get("requirements", ())
    for other in (*manifest.get("dependencies", ()), *manifest.get("after_dependencies", ())):
        yield from needs(other, seen)


async def started(folder, config=None):
    from homeassistant import auth, bootstrap, config_entries, core, loader, setup

    hass = core.HomeAssistant(folder)
    hass.config.skip_pip = True
    loader.async_setup(hass)
    hass.config_entries = config_entries.ConfigEntries(hass, {})
    await bootstrap.async_load_base_functionality(hass)
    hass.auth = await auth.auth_manager_from_config(hass, [], [])
    for domain in ("homeassistant", "http", "wyoming", *(config or ())):
        assert await setup.async_setup_component(hass, domain, config or {}), domain
    return hass


async def add_the_server(hass, port):
    flow = await hass.config_entries.flow.async_init("wyoming", context={"source": "user"})
    await hass.config_entries.flow.async_configure(flow["flow_id"], {"host": "127.0.0.1", "port": port})
    await hass.async_block_till_done()


async def play(hass, sound, pause=0.0, **stages):
    """Through the pipeline, with a pause after each chunk. Gives the transcript, or "" if there is none."""
    from homeassistant import core
    from homeassistant.components import assist_pipeline as assist
    from homeassistant.components import stt

    async def spoken():
        for at in range(0, len(sound), CHUNK_BYTES):
            yield sound[at : at + CHUNK_BYTES]
            await asyncio.sleep(pause)

    (writer,), events = hass.states.async_entity_ids("stt"), []
    await assist.async_update_pipeline(hass, assist.async_get_pipeline(hass), stt_engine=writer, stt_language="en")
    await assist.async_pipeline_from_audio_stream(
        hass,
        context=core.Context(),
        event_callback=events.append,
        stt_metadata=stt.SpeechMetadata("en", stt.AudioFormats.WAV, stt.AudioCodecs.PCM, 16, 16000, 1),
        stt_stream=spoken(),
        **stages,
    )
    for error in (each for each in events if each.type == "error"):
        print("   The pipeline says:", error.data)
    return next((each.data["stt_output"]["text"] for each in events if each.type == "stt-end"), "")


async def transcript(hass, sound, buffered):
    from homeassistant.components import assist_pipeline as assist

    (waker,), pipeline = hass.states.async_entity_ids("wake_word"), assist.async_get_pipeline(hass)
    await assist.async_update_pipeline(hass, pipeline, wake_word_entity=waker, wake_word_id="please")
    return await play(
        hass,
        sound,
        0.02,
        start_stage=assist.PipelineStage.WAKE_WORD,
        end_stage=assist.PipelineStage.STT,
        wake_word_settings=assist.WakeWordSettings(audio_seconds_to_buffer=buffered),
    )


async def main(port, sound):
    with tempfile.TemporaryDirectory() as folder:
        await add_the_server(hass := await started(folder), int(port))
        heard = [await transcript(hass, Path(sound).read_bytes(), buffered) for buffered in (0, 0, 2)][1:]
        await hass.async_stop(force=True)
    print(f"Home Assistant heard {heard}, without and with its buffer.")
    assert heard == ["bring cup"] * 2


if __name__ == "__main__":
    if sys.argv[1] == "--needs":
        print(*dict.fromkeys(needs("wyoming", set())))
    else:
        asyncio.run(main(*sys.argv[1:]))

"""A real Home Assistant gives `wordtutor serve` its names, and obeys it: python whole_home.py WORDTUTOR SPEECH"""

import asyncio
import datetime
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import home_assistant

PORT, LIGHT = 10401, "light.standing_light"
CONFIG = {
    "websocket_api": {},
    "config": {},
    "light": [],
    "automation": [
        {"triggers": {"trigger": "conversation", "command": "run party time"}, "actions": {"event": "party"}}
    ],
}
DECODE = """import sys, numpy, soundfile
sys.stdout.buffer.write(numpy.pad(soundfile.read(sys.argv[1], dtype="int16")[0], (8000, 24000)).tobytes())"""


async def token_of(hass):
    user = await hass.auth.async_create_user("rig", group_ids=["system-admin"])
    refresh = await hass.auth.async_create_refresh_token(
        user,
        client_name="wordtutor",
        token_type="long_lived_access_token",
        access_token_expiration=datetime.timedelta(1),
    )
    return hass.auth.async_create_access_token(refresh)


async def add_a_light(hass):
    from homeassistant.components import light

    class Lamp(light.LightEntity):
        _attr_name, _attr_unique_id, _attr_is_on, _attr_should_poll = "Standing Light", "standing", False, False
        _attr_color_mode, _attr_supported_color_modes = light.ColorMode.ONOFF, frozenset([light.ColorMode.ONOFF])

        async def async_turn_on(self, **_):
            self._attr_is_on = True
            self.async_write_ha_state()

    await hass.data[light.DATA_COMPONENT].async_add_entities([Lamp()])


async def play(hass, sound):
    """From speech-to-text to the intent."""
    from homeassistant.components.assist_pipeline import PipelineStage

    return await home_assistant.play(hass, sound, end_stage=PipelineStage.INTENT)


async def main(program, speech):
    from homeassistant.components.homeassistant import exposed_entities
    from homeassistant.helpers import area_registry, entity_registry

    def recording(number):
        python = Path(program).with_name("python")
        return subprocess.run([python, "-c", DECODE, f"{speech}/home/{number}.opus"], capture_output=True).stdout

    async def logged(text):
        while text not in (line := (await asyncio.wait_for(server.stderr.readline(), 60)).decode()):
            assert line and token not in line, "the server ended, or told its token"
            print("  ", line, end="")
        print("  ", line, end="")

    with tempfile.TemporaryDirectory() as folder:
        hass, parties = await home_assistant.started(folder, CONFIG), []
        hass.bus.async_listen("party", parties.append)
        await hass.async_start()
        await add_a_light(hass)
        exposed_entities.async_expose_entity(hass, "conversation", LIGHT, False)
        own = {"HASS_TOKEN": (token := await token_of(hass)), "XDG_STATE_HOME": folder}
        flags = "--vocab", f"{folder}/words.vocab", "--port", str(PORT), "--hass-websocket-uri", "http://127.0.0.1:8123"
        server = await asyncio.create_subprocess_exec(program, "serve", *flags, env=os.environ | own, stderr=-1)
        try:
            await logged("Serving")
            await home_assistant.add_the_server(hass, PORT)
            assert await play(hass, recording(27)) == "" and hass.states.get(LIGHT).state == "off"
            await logged("gave no text")

            exposed_entities.async_expose_entity(hass, "conversation", LIGHT, True)
            await logged("entities 1")
            print(f"Heard {await play(hass, recording(27))!r}; the light is {hass.states.get(LIGHT).state}.")
            assert hass.states.get(LIGHT).state == "on"

            assert await play(hass, recording(17)) == "run party time"
            await hass.async_block_till_done()  # the listener runs on another thread
            assert parties
            registry = entity_registry.async_get(hass)
            registry.async_update_entity(LIGHT, aliases=[*registry.async_get(LIGHT).aliases, "Tall lamp"])
            await logged("entities 2")
            area_registry.async_get(hass).async_create("Study", aliases={"Office"})
            await logged("areas 2")
            assert await play(hass, recording(26)) == "turn off lights in the Office"
        finally:
            server.terminate()
            await server.wait()
            await hass.async_stop(force=True)


asyncio.run(main(*sys.argv[1:]))

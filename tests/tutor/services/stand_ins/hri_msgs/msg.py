"""Stands in for hri_msgs, which is not on PyPI. Each type has the real fields, and travels as JSON in a String."""

import json

from std_msgs.msg import Header, String


def _type_with(*names):
    def start(self, **fields):
        assert set(fields) <= set(names)
        self.header, self.fields = Header(), fields

    data = property(lambda self: json.dumps(self.fields | {"stamp": self.header.stamp.sec}))
    # The type's own name and module are checked when it is sent.
    return type(String)("String", (String,), {"__module__": String.__module__, "__init__": start, "data": data})


IdsList, LiveSpeech = _type_with("ids"), _type_with("incremental", "final", "confidence", "locale")

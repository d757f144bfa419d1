"""A user who speaks Streamlit's protocol, since fifty browsers would starve a small server."""

import json
import secrets
import time

from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from websockets.sync.client import connect


class User:
    def __init__(self, server, study):
        self.connection = connect(
            f"ws://127.0.0.1:{server.port}/_stcore/stream",
            subprotocols=["streamlit"],
            proxy=None,
            max_size=None,
            max_queue=None,
        )
        self.query, self.shown = f"study={study}", ""
        self.courier, self.standing, self.row_ids, self.edits = "", {}, [], []
        self.channel, self.number = secrets.token_hex(16), 0

    def __enter__(self):
        self.socket = self.connection.__enter__()
        return self

    def __exit__(self, *problem):
        self.connection.__exit__(*problem)

    def send(self, page="", first_tolerance=None):
        request = BackMsg()
        request.rerun_script.page_name, request.rerun_script.query_string = page, self.query
        if first_tolerance:
            self.number += 1
            cells = {self.row_ids[0]: {"tolerance": first_tolerance}}
            self.edits.append({"kind": "cells", "number": self.number, "cells": cells})
            batch = self.standing | {"channel": self.channel, "edits": self.edits}
            widgets = request.rerun_script.widget_states.widgets
            widgets.add(id=self.courier, json_value=json.dumps({"batches": [batch]}))
        self.socket.send(request.SerializeToString())

    def hear(self, component):
        data = json.loads(component.json or component.mixed.json or "{}")
        self.row_ids = data.get("ids", self.row_ids)
        if component.component_name == "courier":
            self.courier, self.standing = component.id, data
            delivered = data["delivered"].get(self.channel, {"number": 0})["number"]
            self.edits = [edit for edit in self.edits if edit["number"] > delivered]

    def run(self, page="", first_tolerance=None):
        """Runs a page to its end. Gives the seconds until its answer arrived."""
        start, answered, self.shown = time.perf_counter(), None, ""
        self.send(page, first_tolerance)
        while True:
            message = ForwardMsg.FromString(self.socket.recv(timeout=300))
            element = message.delta.new_element
            assert not element.HasField("exception"), element
            self.shown += element.html.body
            self.hear(element.bidi_component)
            if message.HasField("page_info_changed"):
                self.query = message.page_info_changed.query_string
            is_banner = element.html.body.startswith('<div class="banner')
            if answered is None and is_banner and "Calculating" not in element.html.body:
                answered = time.perf_counter() - start
            is_last = message.script_finished != ForwardMsg.FINISHED_EARLY_FOR_RERUN
            if message.HasField("script_finished") and is_last:
                return answered

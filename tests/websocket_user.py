"""A user who speaks Streamlit's protocol, since twenty browsers would starve a small server."""

import json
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
        self.query, self.editor, self.shown = f"study={study}", "", ""

    def __enter__(self):
        self.socket = self.connection.__enter__()
        return self

    def __exit__(self, *problem):
        self.connection.__exit__(*problem)

    def send(self, page="", edited_rows=None):
        request = BackMsg()
        request.rerun_script.page_name, request.rerun_script.query_string = page, self.query
        if edited_rows:
            changes = {"edited_rows": edited_rows, "added_rows": [], "deleted_rows": []}
            widgets = request.rerun_script.widget_states.widgets
            widgets.add(id=self.editor, string_value=json.dumps(changes))
        self.socket.send(request.SerializeToString())

    def run(self, page="", edited_rows=None):
        """Runs a page to its end. Gives the seconds until its first banner arrived."""
        start, answered, self.shown = time.perf_counter(), None, ""
        self.send(page, edited_rows)
        while True:
            message = ForwardMsg.FromString(self.socket.recv(timeout=300))
            element = message.delta.new_element
            assert not element.HasField("exception"), element
            self.shown += element.html.body
            self.editor = element.dataframe.id or self.editor
            if message.HasField("page_info_changed"):
                self.query = message.page_info_changed.query_string
            if answered is None and element.html.body.startswith('<div class="banner'):
                answered = time.perf_counter() - start
            if message.HasField("script_finished"):
                return answered

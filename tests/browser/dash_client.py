"""A user without a browser: the HTTP requests that Dash's own client would send."""

import json
import re
import time

import requests


class DashClient:
    def __init__(self, url):
        self.url, self.http, self.handle = url, requests.Session(), None
        self.http.trust_env = False
        page = self.http.get(url).text
        config = json.loads(re.search(r'id="_dash-config"[^>]*>(.*?)</script>', page, re.S)[1])
        self.page_token = config["end_id"]
        self.callbacks = self.http.get(f"{url}/_dash-dependencies").json()

    def call(self, trigger, inputs, state=(), **query):
        """Call the server callback whose first input is ``trigger``, as "id.property"."""
        spec = next(
            one
            for one in self.callbacks
            if not one["clientside_function"]
            and "{id}.{property}".format(**one["inputs"][0]) == trigger
        )
        names = [] if spec["no_output"] else spec["output"].strip(".").split("...")
        outputs = [dict(zip(("id", "property"), name.split("."), strict=True)) for name in names]
        body = {
            "output": spec["output"],
            "outputs": outputs[0] if len(outputs) == 1 else outputs,
            "inputs": [one | {"value": v} for one, v in zip(spec["inputs"], inputs, strict=True)],
            "state": [one | {"value": v} for one, v in zip(spec["state"], state, strict=True)],
            "changedPropIds": [trigger],
        }
        address = f"{self.url}/_dash-update-component"
        reply = self.http.post(address, json=body, params={"endId": self.page_token, **query})
        reply.raise_for_status()
        answer = reply.json() if reply.content else {}
        self.handle = answer.get("sideUpdate", {}).get("project", {}).get("data", self.handle)
        return answer

    def open(self, project_id=None):
        return self.call("wanted-project.data", [{"id": project_id}])

    def set(self, changes):
        return self.call("edits.data", [{"number": 1, "edits": [{"set": changes}]}], [self.handle])

    def start(self, path):
        """Ask for a page's result. Returns the keys with which to collect it."""
        started = self.call("result-request.data", [self.handle | {"path": path, "number": 1}])
        return {"cacheKey": started["cacheKey"], "job": started["job"]}

    def poll(self, keys):
        return self.call("result-request.data", [None], **keys)

    def collect(self, keys, patience_seconds=600):
        """A finished result, as the JSON text of its components."""
        deadline = time.monotonic() + patience_seconds
        while time.monotonic() < deadline:
            if response := self.poll(keys).get("response"):
                return json.dumps(
                    response["result"]["children"], ensure_ascii=False, sort_keys=True
                )
        raise TimeoutError("the result did not arrive")

    def result(self, path):
        return self.collect(self.start(path))

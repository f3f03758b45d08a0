"""Asking a real Prefect server what its UI would show."""

from functools import cached_property

import httpx
from tenacity import retry, retry_if_exception_message, stop_after_attempt, wait_fixed

from tests.cli.serving.waiting import wait_for


class PrefectApi:
    def __init__(self, url, login):
        self.environment = {"PREFECT_API_URL": url, "PREFECT_API_AUTH_STRING": login}
        self.api = httpx.Client(
            base_url=url,
            auth=tuple(login.split(":")),
            timeout=120,
            trust_env=False,
            headers={"Connection": "close"},
        )

    @cached_property
    def _csrf(self):
        token = self.api.get("/csrf-token", params={"client": "tests"}).json().get("token", "")
        return {"Prefect-Csrf-Client": "tests", "Prefect-Csrf-Token": token}

    def get(self, path):
        return self._ask("GET", path)

    def post(self, path, **body):
        return self._ask("POST", path, body)

    # As Prefect's own client does: 503 is how the server says that its database is busy.
    @retry(
        retry=retry_if_exception_message(match=".*503 Service"),
        stop=stop_after_attempt(30),
        wait=wait_fixed(1),
    )
    def _ask(self, method, path, body=None):
        answer = self.api.request(method, path, json=body, headers=self._csrf).raise_for_status()
        return answer.json() if answer.content else None

    def artifacts(self, state):
        found = self.post("/artifacts/filter", artifacts=_of_run(state))
        return {artifact["key"]: artifact["data"] for artifact in found if artifact["key"]}

    def task_runs(self, state, count):
        """By name, once so many have ended: the server records them a little later."""

        def ended():
            runs = self.post("/task_runs/filter", task_runs=_of_run(state))
            return [run for run in runs if run["end_time"]]

        wait_for(lambda: len(ended()) >= count, 60)
        return {run["name"]: run for run in ended()}

    def logs(self, state):
        def whole():
            logs = self.post("/logs/filter", logs=_of_run(state), sort="TIMESTAMP_ASC")
            return logs and logs[-1]["message"].startswith("Finished in state") and logs

        return wait_for(whole, 60)

    def events(self, resource):
        return self.post("/events/filter", filter={"resource": {"id": [resource]}, "order": "ASC"})["events"]

    def save_webhook_block(self, name, url):
        kind = self.get("/block_types/slug/custom-webhook")["id"]
        schemas = self.post("/block_schemas/filter", block_schemas={"block_type_id": {"any_": [kind]}})
        data = {"name": name, "url": url, "json_data": {"subject": "{{subject}}", "body": "{{body}}"}}
        self.post(
            "/block_documents/", name=name, data=data, block_type_id=kind, block_schema_id=schemas[0]["id"]
        )


def _of_run(state):
    return {"flow_run_id": {"any_": [str(state.state_details.flow_run_id)]}}

"""A QMFv2 console made of nothing but Qpid Proton. It prints what it learns as one JSON object."""

import json
import sys

from proton import Described, Message, symbol
from proton.reactor import Filter
from proton.utils import BlockingConnection

TOPIC, DIRECT, REPLY = "qmf.default.topic", "qmf.default.direct", "direct-console.proton"
BINDING = symbol("apache.org:legacy-amqp-topic-binding:string")

connection = BlockingConnection(sys.argv[1], timeout=30)
binding = Filter({symbol("key"): Described(BINDING, REPLY)})
replies = connection.create_receiver(TOPIC, credit=100, options=binding)
senders = {exchange: connection.create_sender(exchange) for exchange in (TOPIC, DIRECT)}
unread = []


def send(exchange, subject, opcode, body):
    """The opcode doubles as the correlation id, since one request of a kind is open at a time."""
    message = Message(subject=subject, reply_to=f"{TOPIC}/{REPLY}", correlation_id=opcode, body=body)
    message.content_type = "amqp/list" if isinstance(body, list) else "amqp/map"
    message.properties = {"x-amqp-0-10.app-id": "qmf2", "method": "request", "qmf.opcode": opcode}
    senders[exchange].send(message)


def receive(opcode):
    while not any(message.properties["qmf.opcode"] == opcode for message in unread):
        unread.append(replies.receive())
    message = next(each for each in unread if each.properties["qmf.opcode"] == opcode)
    unread.remove(message)
    return message


def receive_list(opcode):
    entries = []
    while True:
        message = receive(opcode)
        entries += message.body
        if "partial" not in message.properties:
            return entries


def depths(entries):
    return {entry["_values"]["name"]: entry["_values"]["depth"] for entry in entries}


send(TOPIC, "console.request.agent_locate", "_agent_locate_request", ["eq", "_product", ["quote", "mailer"]])
agent = receive("_agent_locate_response").body["_values"]["_name"]

mailboxes = {"_what": "OBJECT", "_schema_id": {"_class_name": "mailbox"}}
send(DIRECT, agent, "_query_request", {**mailboxes, "_where": ["ge", "depth", ["quote", 10]]})
objects = receive_list("_query_response")

send(DIRECT, agent, "_subscribe_request", {"_query": {**mailboxes, "_where": ["ge", "depth", ["quote", 90]]}, "_interval": 20})
subscription = {"_subscription_id": receive("_subscribe_response").body["_subscription_id"]}
snapshot = receive_list("_data_indication")

call = {"_object_id": objects[-1]["_object_id"], "_method_name": "purge"}
send(DIRECT, agent, "_method_request", {**call, "_arguments": {"limit": 5}})
results = receive("_method_response").body["_arguments"]
change = receive_list("_data_indication")
send(DIRECT, agent, "_method_request", {**call, "_arguments": {"limit": "all"}})
error = receive("_exception").body["_values"]["error_text"]

send(DIRECT, agent, "_subscribe_refresh_indication", {**subscription, "_duration": 77})
duration = receive("_subscribe_response").body["_duration"]
send(DIRECT, agent, "_subscribe_cancel_indication", subscription)
connection.close()
del replies

print(json.dumps({
    "agent": agent,
    "objects": len(objects),
    "bytes": str(int(objects[-1]["_values"]["bytes"])),
    "snapshot": len(snapshot),
    "results": results,
    "change": depths(change),
    "error": error,
    "duration": duration,
}))

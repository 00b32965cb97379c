#include "ipc/zmq/subscriber.h"

#include <jansson.h>
#include <stdlib.h>
#include <string.h>
#include <zmq.h>

#include "ipc/record/address.h"

enum { TOPIC_PART, JSON_PART, PSDU_PART, SURPLUS_PART, PART_COUNT };

struct aw_subscriber {
    aw_socket socket;
    zmq_msg_t parts[PART_COUNT];
    json_t *fields;
};

/* Topics spell an address one way, and people in several. */
static bool subscribe_to(aw_subscriber *subscriber, const char *topic, size_t length)
{
    char respelled[64], text[AW_ADDRESS_TEXT_BYTES];
    const size_t kind_length = strcspn(topic, "/") + 1;
    if (kind_length < length && kind_length + sizeof text <= sizeof respelled) {
        aw_address address;
        const char *end = NULL;
        const size_t bytes = aw_address_parse_prefix(topic + kind_length, &address, &end);
        if (end == topic + length) {
            memcpy(mempcpy(respelled, topic, kind_length), aw_address_format(&address, text),
                   sizeof text);
            topic = respelled;
            length = kind_length + 3 * bytes - 1;
        }
    }
    return zmq_setsockopt(subscriber->socket.handle, ZMQ_SUBSCRIBE, topic, length) == 0;
}

static bool subscribe(aw_subscriber *subscriber, const char *topics, aw_error *error)
{
    for (const char *topic = topics;; topic++) {
        topic += strspn(topic, " ");
        const size_t length = strcspn(topic, ",");
        if (!subscribe_to(subscriber, topic, length))
            return aw_fail(error, "cannot subscribe to '%.80s': %s; give fewer topics", topics,
                           zmq_strerror(zmq_errno()));
        topic += length;
        if (*topic == '\0')
            return true;
    }
}

aw_subscriber *aw_subscriber_open(const aw_upstreams *upstreams, const char *topics,
                                  aw_error *error)
{
    aw_subscriber *subscriber = calloc(1, sizeof *subscriber);
    if (!subscriber) {
        aw_fail(error, "cannot subscribe: out of memory");
        return NULL;
    }
    for (size_t i = 0; i < PART_COUNT; i++)
        zmq_msg_init(&subscriber->parts[i]);
    if (!aw_upstreams_connect(upstreams, ZMQ_SUB, &subscriber->socket, error) ||
        !subscribe(subscriber, topics, error)) {
        aw_subscriber_close(subscriber);
        return NULL;
    }
    return subscriber;
}

void aw_subscriber_close(aw_subscriber *subscriber)
{
    if (!subscriber)
        return;
    json_decref(subscriber->fields);
    for (size_t i = 0; i < PART_COUNT; i++)
        zmq_msg_close(&subscriber->parts[i]);
    aw_socket_close(&subscriber->socket);
    free(subscriber);
}

/* Takes a whole message and returns how many parts it had. */
static size_t receive_parts(aw_subscriber *subscriber)
{
    size_t count = 0;
    for (bool more = true; more; count++) {
        zmq_msg_t *part = &subscriber->parts[count < SURPLUS_PART ? count : SURPLUS_PART];
        if (zmq_msg_recv(part, subscriber->socket.handle, ZMQ_DONTWAIT) < 0)
            break;
        more = zmq_msg_more(part);
    }
    return count;
}

static bool is_one_line_object(const char *json, size_t length)
{
    return length > 0 && json[length - 1] == '}' && !memchr(json, '\n', length) &&
           !memchr(json, '\r', length);
}

aw_received aw_subscriber_receive(aw_subscriber *subscriber, int timeout_ms, aw_message *message)
{
    zmq_pollitem_t item = {.socket = subscriber->socket.handle, .events = ZMQ_POLLIN};
    if (zmq_poll(&item, 1, timeout_ms) <= 0)
        return AW_RECEIVED_NOTHING;
    const size_t count = receive_parts(subscriber);
    aw_record record = {.json = zmq_msg_data(&subscriber->parts[JSON_PART]),
                        .json_length = zmq_msg_size(&subscriber->parts[JSON_PART])};
    if (count <= JSON_PART || !is_one_line_object(record.json, record.json_length))
        return AW_RECEIVED_JUNK;
    json_decref(subscriber->fields);
    subscriber->fields = json_loadb(record.json, record.json_length, 0, NULL);
    if (!json_is_string(json_object_get(subscriber->fields, "type")))
        return AW_RECEIVED_JUNK;
    if (count > PSDU_PART) {
        record.psdu = zmq_msg_data(&subscriber->parts[PSDU_PART]);
        record.psdu_length = zmq_msg_size(&subscriber->parts[PSDU_PART]);
    }
    *message = (aw_message){.record = record, .fields = subscriber->fields};
    return AW_RECEIVED_RECORD;
}

/* Prints each frame's sender and its amplifier's distortion.
 *
 *     cc subscriber.c -o subscriber $(pkg-config --cflags --libs libzmq jansson)
 *     ./subscriber [ENDPOINT [TOPIC]]
 */
#include <jansson.h>
#include <stdio.h>
#include <string.h>
#include <zmq.h>

enum { TOPIC, JSON, PSDU, PARTS };

static void show(zmq_msg_t *parts)
{
    json_t *record = json_loadb(zmq_msg_data(&parts[JSON]), zmq_msg_size(&parts[JSON]), 0, NULL);
    const char *transmitter = json_string_value(json_object_get(record, "transmitter"));
    const json_t *distortion = json_object_get(json_object_get(record, "pa"), "distortion_db");
    printf("%lld %s %zu bytes ", json_integer_value(json_object_get(record, "seq")),
           transmitter ? transmitter : "-", zmq_msg_size(&parts[PSDU]));
    if (json_is_number(distortion))
        printf("%.2f dB\n", json_number_value(distortion));
    else
        printf("-\n");
    (void)fflush(stdout);
    json_decref(record);
}

int main(int argc, char **argv)
{
    const char *endpoint = argc > 1 ? argv[1] : "tcp://127.0.0.1:8211";
    const char *topic = argc > 2 ? argv[2] : "packet";
    void *socket = zmq_socket(zmq_ctx_new(), ZMQ_SUB);
    if (zmq_connect(socket, endpoint) != 0 ||
        zmq_setsockopt(socket, ZMQ_SUBSCRIBE, topic, strlen(topic)) != 0) {
        perror(endpoint);
        return 1;
    }

    zmq_msg_t parts[PARTS];
    for (int i = 0; i < PARTS; i++)
        zmq_msg_init(&parts[i]);
    for (int part = TOPIC; zmq_msg_recv(&parts[part], socket, 0) >= 0;) {
        if (part == PSDU) /* only packets have a third part */
            show(parts);
        part = zmq_msg_more(&parts[part]) && part < PSDU ? part + 1 : TOPIC;
    }
    perror(endpoint);
    return 1;
}

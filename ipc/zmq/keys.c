#include "ipc/zmq/keys.h"

#include <errno.h>
#include <string.h>
#include <zmq.h>

enum { LINE_BYTES = 1024, KEY_TEXT_LENGTH = AW_KEY_TEXT_BYTES - 1 };

typedef struct {
    bool has_secret;
    aw_key secret;
    size_t count;
    aw_key public_keys[AW_MAX_ALLOWED_KEYS];
} key_file;

bool aw_key_pair_make(aw_key_pair *pair, aw_error *error)
{
    char public_text[AW_KEY_TEXT_BYTES], secret_text[AW_KEY_TEXT_BYTES];
    if (zmq_curve_keypair(public_text, secret_text) != 0)
        return aw_fail(error, "cannot make keys: %s; install a ZeroMQ that has CURVE",
                       zmq_strerror(errno));
    zmq_z85_decode(pair->public_key.bytes, public_text);
    zmq_z85_decode(pair->secret_key.bytes, secret_text);
    return true;
}

static void print_key(FILE *out, const char *name, const aw_key *key)
{
    char text[AW_KEY_TEXT_BYTES];
    (void)fprintf(out, "    %s = \"%s\"\n", name, zmq_z85_encode(text, key->bytes, AW_KEY_BYTES));
}

void aw_key_pair_print(FILE *out, const aw_key_pair *pair, bool with_secret)
{
    (void)fprintf(out, "# A ZeroMQ CURVE certificate. %s\ncurve\n",
                  with_secret ? "Keep it secret." : "It is public.");
    print_key(out, "public-key", &pair->public_key);
    if (with_secret)
        print_key(out, "secret-key", &pair->secret_key);
}

/* Whether `text` starts with a key, which one of `ends`, or the end of the text, follows. */
static bool decode_key(const char *text, const char *ends, aw_key *key)
{
    static const char z85[] = "0123456789abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ"
                              ".-:+=^!/*?&<>()[]{}@%$#";
    if (strspn(text, z85) != KEY_TEXT_LENGTH || !strchr(ends, text[KEY_TEXT_LENGTH]))
        return false;
    char alone[AW_KEY_TEXT_BYTES] = "";
    memcpy(alone, text, KEY_TEXT_LENGTH);
    return zmq_z85_decode(key->bytes, alone) != NULL;
}

/* The value in a line such as `name = "value"`, or NULL. */
static const char *value_of(const char *line, const char *name)
{
    if (strncmp(line, name, strlen(name)) != 0)
        return NULL;
    line += strlen(name);
    line += strspn(line, " \t");
    return *line == '=' ? line + 1 + strspn(line + 1, " \t\"'") : NULL;
}

static bool is_section(const char *line, const char *name)
{
    return strcspn(line, " \t\r\n") == strlen(name) && strncmp(line, name, strlen(name)) == 0;
}

/* Returns what is wrong with the line, or NULL. */
static const char *take_line(key_file *file, const char *line)
{
    const char *text = line + strspn(line, " \t\xEF\xBB\xBF");
    const char *secret = value_of(text, "secret-key"), *named = value_of(text, "public-key");
    if (secret) {
        file->has_secret = decode_key(secret, "\"' \r\n", &file->secret);
        return file->has_secret ? NULL : "the secret key is damaged";
    }
    /* Z85 has '#' among its digits, so a key is looked for before a comment. */
    aw_key key;
    if (decode_key(named ? named : text, "\"' \t\r\n", &key)) {
        if (file->count == AW_MAX_ALLOWED_KEYS)
            return "there are more than 256 keys";
        file->public_keys[file->count++] = key;
        return NULL;
    }
    const bool is_metadata = text != line && strstr(text, " = ");
    const bool is_filler = strchr("#\r\n", *text) || is_section(text, "curve") ||
                           is_section(text, "metadata") || is_metadata;
    return !named && is_filler ? NULL : "this is not a CURVE key of 40 characters";
}

static bool read_keys(key_file *file, const char *path, aw_error *error)
{
    enum { MOST_LINES = 100000 };
    *file = (key_file){0};
    FILE *in = fopen(path, "re");
    const char *problem = NULL;
    int number = 0;
    char line[LINE_BYTES];
    while (in && !problem && fgets(line, sizeof line, in))
        problem = ++number > MOST_LINES ? "the file is too long" : take_line(file, line);
    const int failure = !in || ferror(in) ? errno : 0;
    if (in)
        (void)fclose(in);
    if (failure)
        return aw_fail(error, "cannot read %.300s: %s; give a key file that this user can read",
                       path, strerror(failure));
    return !problem || aw_fail(error, "%.300s, line %d: %s; use the files from ampwatch keygen",
                               path, number, problem);
}

bool aw_key_pair_load(aw_key_pair *pair, const char *path, aw_error *error)
{
    key_file file;
    if (!read_keys(&file, path, error))
        return false;
    char public_text[AW_KEY_TEXT_BYTES], secret_text[AW_KEY_TEXT_BYTES];
    zmq_z85_encode(secret_text, file.secret.bytes, AW_KEY_BYTES);
    if (!file.has_secret || zmq_curve_public(public_text, secret_text) != 0)
        return aw_fail(error, "%.300s holds no secret key; give the .key_secret file", path);
    pair->secret_key = file.secret;
    zmq_z85_decode(pair->public_key.bytes, public_text);
    return true;
}

bool aw_key_load(aw_key *key, const char *path, aw_error *error)
{
    key_file file;
    if (!read_keys(&file, path, error))
        return false;
    *key = file.public_keys[0];
    return file.count == 1 ||
           aw_fail(error, "%.300s holds %zu public keys; give the publisher's own .key file", path,
                   file.count);
}

bool aw_access_load(aw_access *access, const char *key_path, const char *allowed_path,
                    aw_error *error)
{
    *access = (aw_access){.encrypted = key_path || allowed_path};
    if (!access->encrypted)
        return true;
    if (!key_path || !allowed_path)
        return aw_fail(error, "CURVE needs both this publisher's key and those of its "
                              "subscribers; give --curve-key and --curve-allow");
    key_file file;
    if (!aw_key_pair_load(&access->own, key_path, error) || !read_keys(&file, allowed_path, error))
        return false;
    access->allowed_count = file.count;
    memcpy(access->allowed, file.public_keys, sizeof access->allowed);
    return true;
}

bool aw_access_equal(const aw_access *a, const aw_access *b)
{
    return a->encrypted == b->encrypted && memcmp(&a->own, &b->own, sizeof a->own) == 0 &&
           a->allowed_count == b->allowed_count &&
           memcmp(a->allowed, b->allowed, a->allowed_count * sizeof *a->allowed) == 0;
}

bool aw_access_allows(const aw_access *access, const aw_key *key)
{
    for (size_t i = 0; i < access->allowed_count; i++)
        if (memcmp(&access->allowed[i], key, sizeof *key) == 0)
            return true;
    return false;
}

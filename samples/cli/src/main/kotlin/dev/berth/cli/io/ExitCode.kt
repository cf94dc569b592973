package dev.berth.cli.io

/** The outcomes of the command, with curl's numbers. */
internal enum class ExitCode(val number: Int) {
    OK(0),
    UNSUPPORTED_PROTOCOL(1),
    USAGE(2),
    BAD_URL(3),
    UNKNOWN_HOST(6),
    UNREACHABLE(7),
    WEIRD_REPLY(8),
    PARTIAL_BODY(18),
    HTTP_ERROR(22),
    WRITE_ERROR(23),
    READ_ERROR(26),
    OUT_OF_MEMORY(27),
    TIMEOUT(28),
    TLS_ERROR(35),
    INTERNAL_ERROR(43),
    TOO_MANY_REDIRECTS(47),
    EMPTY_REPLY(52),
    SEND_ERROR(55),
    RECEIVE_ERROR(56),
    BAD_CERTIFICATE(60),
    BAD_CODING(61),
    TOO_LARGE(63),
    BAD_CA_FILE(77),
}

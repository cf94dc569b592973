package dev.berth.message

/** The rules by which text is read as a [Url]. */
public enum class UrlSyntax {
    /** The WHATWG URL Standard, which browsers follow: sloppy text is repaired, and escaped where needed. */
    WHATWG,

    /** RFC 3986: text that needs repair or escaping is refused, and so is an IPv4 address such as `0x7f.1`. */
    RFC_3986,
}

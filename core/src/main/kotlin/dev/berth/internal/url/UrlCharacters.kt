package dev.berth.internal.url

import dev.berth.internal.bytes.AsciiSet

/** What each part of a URL holds unescaped: the complements of the WHATWG URL Standard's sets (§1.3, §3.2). */
internal object UrlCharacters {
    val scheme = AsciiSet("+-.")
    val userInfo = AsciiSet("!$%&'()*+,-._~")
    val domain = AsciiSet("!\"$&'()*+,-.;=_`{}~")
    val path = AsciiSet("!$%&'()*+,-./:;=@[]_|~")
    val pathTemplate = path + "{}"
    val query = AsciiSet("!$%&()*+,-./:;=?@[\\]^_`{|}~")

    /** With the apostrophe, which RFC 3986 allows, and which a signature may cover. */
    val queryAsWritten = query + "'"
    val fragment = AsciiSet("!#$%&'()*+,-./:;=?@[\\]^_{|}~")
    val form = AsciiSet("*-._")

    /** RFC 3986 §2.3: these mean the same in every part, to every parser. */
    val unreserved = AsciiSet("-._~")

    /** RFC 3986 §3.4 and §3.5, less the escapes. */
    val strictQueryOrFragment = AsciiSet("!$&'()*+,-./:;=?@_~")
}

@file:JvmName("PercentEncoding")

package dev.berth.message

import dev.berth.internal.url.UrlCharacters
import dev.berth.internal.url.escape
import dev.berth.internal.url.unescape
import java.nio.charset.Charset

/**
 * Escapes all of [text] but letters, digits and `-._~`, so that it stays text in any part of a URL.
 *
 * @throws IllegalArgumentException if [charset] lacks one of its characters.
 */
@JvmOverloads
public fun percentEncode(text: String, charset: Charset = Charsets.UTF_8): String =
    escape(text, UrlCharacters.unreserved, charset)

/**
 * Escapes a name or value of `application/x-www-form-urlencoded`, in which a space is `+`.
 *
 * @throws IllegalArgumentException if [charset] lacks one of its characters.
 */
@JvmOverloads
public fun formEncode(text: String, charset: Charset = Charsets.UTF_8): String =
    escape(text, UrlCharacters.form, charset).replace("%20", "+")

/** Undoes the escapes in [text]. A `%` that starts none is kept; bytes invalid in [charset] become U+FFFD. */
@JvmOverloads
public fun percentDecode(text: String, charset: Charset = Charsets.UTF_8): String = unescape(text, charset)

/** Like [percentDecode], but `+` is a space, as in `application/x-www-form-urlencoded`. */
@JvmOverloads
public fun formDecode(text: String, charset: Charset = Charsets.UTF_8): String =
    percentDecode(text.replace('+', ' '), charset)

package dev.berth.internal.auth

import dev.berth.message.Headers

/** One challenge of an authenticate header (RFC 9110 §11.3). Scheme and parameter names are in lower case. */
internal class Challenge(val scheme: String, val parameters: Map<String, String>)

internal fun Headers.challenges(name: String = "WWW-Authenticate"): List<Challenge> =
    ChallengeParser().also { all(name).forEach(it::read) }.challenges

/** A header that is all parameters, such as `Authentication-Info` (RFC 9110 §11.6.3). */
internal fun Headers.authParameters(name: String): Map<String, String> =
    ChallengeParser().also { all(name).forEach(it::read) }.unclaimed

/** RFC 9110 §5.6.4. */
internal fun quote(text: String): String = "\"" + text.replace("\\", "\\\\").replace("\"", "\\\"") + "\""

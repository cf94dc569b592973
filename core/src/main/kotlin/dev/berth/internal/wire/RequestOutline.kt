package dev.berth.internal.wire

import dev.berth.internal.auth.quote
import dev.berth.internal.http.excerpt
import dev.berth.internal.http.isIdempotent
import dev.berth.message.percentDecode

/** The [lines] of a request's head, without what may change between two runs of the same program. */
internal class RequestOutline(lines: List<String>) {
    private val words = lines.first().split(' ')
    private val target = words.getOrElse(1) { "" }.replace(PROXY_FORM, "")
    private val query = withApostrophesEscaped(target.substringAfter('?', ""))
    private val version = words.last()
    private val sentFields = fieldsOf(lines.drop(1)).groupBy({ it.first.lowercase() }, { it.second }) - IGNORED
    private val fields = sentFields.mapValues { (name, values) -> values.map { steadyPart(name, it) } }

    /** The method and path, which are safe to show. */
    val title: String = "${words.first()} ${target.substringBefore('?')}"

    /** What parts a multipart body. */
    val boundary: String? = sentFields["content-type"]?.firstNotNullOfOrNull { BOUNDARY.find(it) }?.groupValues?.get(2)

    val isIdempotent: Boolean = isIdempotent(words.first())

    /** Equal for heads that count as the same. */
    val key: List<Any> = listOf(title, query, version, fields)

    /** Where this differs from a [recorded] head with the same title. It names no value, since any may be a secret. */
    fun differencesFrom(recorded: RequestOutline): List<String> {
        val inQuery = differences("query parameter", parametersOf(query), parametersOf(recorded.query))
            .ifEmpty { listOfNotNull("the query differs".takeIf { query != recorded.query }) }
        val inVersion = "it is $version, not ${recorded.version}".takeIf { version != recorded.version }
        return inQuery + listOfNotNull(inVersion) + differences("header", fields, recorded.fields)
    }

    private fun parametersOf(query: String) = query.split('&').filter { '=' in it }.groupBy { it.substringBefore('=') }

    private fun differences(what: String, now: Map<String, List<String>>, then: Map<String, List<String>>) =
        (now.keys + then.keys).filter { now[it] != then[it] }.map { name ->
            val how = when (name) {
                !in now -> "is missing"
                !in then -> "is new"
                else -> "has another value"
            }
            "the $what ${excerpt(name)} $how"
        }

    private fun steadyPart(name: String, value: String): String = when (name) {
        "user-agent" -> value.replace(OWN_VERSION, "Berth")
        "accept-encoding" -> ""
        "content-type" -> value.replace(BOUNDARY, "$1")
        "authorization" -> if (value.startsWith("Digest ")) steadyDigest(value) else value
        else -> value
    }

    /** Version 0.1.0 sent a name beyond ASCII as `username*`. */
    private fun steadyDigest(value: String): String = value.replace(DIGEST_CHANCE, "")
        .replace(EXTENDED_USER) { "username=" + quote(percentDecode(it.groupValues[1], Charsets.ISO_8859_1)) }
        .let(::withApostrophesEscaped)

    /** Version 0.1.0 escaped them in the query of a redirect, and of the command's URL. */
    private fun withApostrophesEscaped(text: String) = text.replace("'", "%27")

    private companion object {
        val IGNORED = setOf("content-length", "transfer-encoding", "proxy-authorization", "proxy-connection")
        val PROXY_FORM = Regex("^[a-z][a-z0-9+.-]*://[^/]*")
        val OWN_VERSION = Regex("^Berth/\\S+$")
        val BOUNDARY = Regex("^(multipart/.*?;\\s*boundary=)\"?([^\";]+)\"?", RegexOption.IGNORE_CASE)
        val EXTENDED_USER = Regex("username\\*=UTF-8''([^,]*)")
        val DIGEST_CHANCE = Regex("\\b(cnonce|response)=\"[^\"]*\"|\\bnc=\\w+")
    }
}

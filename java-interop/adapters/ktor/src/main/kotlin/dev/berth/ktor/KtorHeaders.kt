package dev.berth.ktor

import dev.berth.message.Headers
import io.ktor.http.Headers as HeadersOfKtor

/** A view and not a copy, since most callers look up a name or two. */
internal class KtorHeaders(private val fields: Headers) : HeadersOfKtor {
    override val caseInsensitiveName: Boolean get() = true

    override fun get(name: String): String? = fields[name]

    override fun getAll(name: String): List<String>? = fields.all(name).ifEmpty { null }

    override fun names(): Set<String> = fields.names()

    override fun entries(): Set<Map.Entry<String, List<String>>> = names().associateWith(fields::all).entries

    override fun isEmpty(): Boolean = fields.size == 0

    /** With credentials and cookies hidden. */
    override fun toString(): String = fields.toString()
}

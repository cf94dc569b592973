package dev.berth.cli

import dev.berth.cli.io.Console
import dev.berth.event.Event
import dev.berth.event.EventListener
import dev.berth.message.Headers

/** What `-v` prints: every event after `*`, sent heads after `>` and received ones after `<`. */
internal class VerboseLog(private val console: Console, private val numbersCalls: Boolean) : EventListener {
    override fun onEvent(event: Event) {
        val prefix = if (numbersCalls) "[${event.callId}] " else ""
        console.log(linesOf(event).map { prefix + it })
    }

    private fun linesOf(event: Event): List<String> = when (event.type) {
        Event.Type.REQUEST_HEAD_SENT -> event.transfer?.run { head(">", requestLine, requestHeaders) }

        Event.Type.INTERIM_RESPONSE, Event.Type.RESPONSE_HEAD_RECEIVED ->
            event.head?.run { head("<", statusLine, headers) }

        Event.Type.RESPONSE_BODY_RECEIVED -> event.head?.trailers?.map { "< ${shown(it)}" }.orEmpty() + note(event)

        Event.Type.CONNECTION_OPENED -> listOf(note(event)) + certificate(event)

        else -> null
    } ?: listOf(note(event))

    private fun note(event: Event): String {
        val what = event.type.name.lowercase().replace('_', ' ').replaceFirstChar(Char::uppercase)
        return if (event.detail.isEmpty()) "* $what" else "* $what: ${event.detail}"
    }

    private fun head(mark: String, firstLine: String, headers: Headers) =
        (listOf(firstLine) + headers.map(::shown)).map { "$mark $it" } + mark

    private fun certificate(event: Event) = event.transfer?.connection?.tls?.serverCertificates?.firstOrNull()?.run {
        listOf("* Certificate of $subjectX500Principal, issued by $issuerX500Principal, until ${notAfter.toInstant()}")
    }.orEmpty()

    /** A field hides the standard credentials and cookies by itself. */
    private fun shown(field: Headers.Field): String =
        if (SECRET_NAME in field.name) "${field.name}: (hidden)" else "$field".replace(USER_INFO, "//(hidden)@")

    private companion object {
        val SECRET_NAME = Regex("token|secret|password|api-?key", RegexOption.IGNORE_CASE)
        val USER_INFO = Regex("//[^/?#\\s]*@")
    }
}

package dev.berth.cli

import dev.berth.cli.io.Console
import dev.berth.event.CallEvent
import dev.berth.event.CallListener
import dev.berth.message.Headers

/** What `-v` prints: every event after `*`, sent heads after `>` and received ones after `<`. */
internal class VerboseLog(private val console: Console, private val numbersCalls: Boolean) : CallListener {
    override fun onEvent(event: CallEvent) {
        val prefix = if (numbersCalls) "[${event.callId}] " else ""
        console.log(linesOf(event).map { prefix + it })
    }

    private fun linesOf(event: CallEvent): List<String> = when (event.type) {
        CallEvent.Type.REQUEST_HEAD_SENT -> event.transfer?.run { head(">", requestLine, requestHeaders) }

        CallEvent.Type.INTERIM_RESPONSE, CallEvent.Type.RESPONSE_HEAD_RECEIVED ->
            event.head?.run { head("<", statusLine, headers) }

        CallEvent.Type.RESPONSE_BODY_RECEIVED -> event.head?.trailers?.map { "< ${shown(it)}" }.orEmpty() + note(event)

        CallEvent.Type.CONNECTION_OPENED -> listOf(note(event)) + certificate(event)

        else -> null
    } ?: listOf(note(event))

    private fun note(event: CallEvent): String {
        val what = event.type.name.lowercase().replace('_', ' ').replaceFirstChar(Char::uppercase)
        return if (event.detail.isEmpty()) "* $what" else "* $what: ${event.detail}"
    }

    private fun head(mark: String, firstLine: String, headers: Headers) =
        (listOf(firstLine) + headers.map(::shown)).map { "$mark $it" } + mark

    private fun certificate(event: CallEvent): List<String> {
        val first = event.transfer?.connection?.tls?.serverCertificates?.firstOrNull() ?: return emptyList()
        val expiry = first.notAfter.toInstant()
        val names = "${first.subjectX500Principal}, issued by ${first.issuerX500Principal}"
        return listOf("* Certificate of $names, until $expiry")
    }

    /** A field hides the standard credentials and cookies by itself. */
    private fun shown(field: Headers.Field): String =
        if (SECRET_NAME in field.name) "${field.name}: (hidden)" else "$field".replace(USER_INFO, "//(hidden)@")

    private companion object {
        val SECRET_NAME = Regex("token|secret|password|api-?key", RegexOption.IGNORE_CASE)
        val USER_INFO = Regex("//[^/?#\\s]*@")
    }
}

package dev.berth.cli.io

import dev.berth.event.CallEvent
import dev.berth.event.CallListener
import dev.berth.message.Phase
import dev.berth.message.ResponseHead
import java.util.Locale

/** What `--write-out` can tell of one transfer, gathered from its events. Times count from its start. */
internal class Facts : CallListener {
    private val times = HashMap<Moment, Long>()
    private var head: ResponseHead? = null
    private var url = ""
    private var connections = 0
    private var redirects = 0

    private enum class Moment { START, RESOLVED, CONNECTED, SECURED, SENDING, ANSWERED, REDIRECTED, END }

    @Synchronized
    override fun onEvent(event: CallEvent) {
        if (event.type == CallEvent.Type.CONNECTION_CLOSED) return
        times.putIfAbsent(Moment.START, event.nanoTime)
        url = event.url.toString()
        when (event.type) {
            CallEvent.Type.RESPONSE_HEAD_RECEIVED -> head = event.head
            CallEvent.Type.CONNECTION_OPENED -> connections++
            CallEvent.Type.REDIRECTING -> redirects++
            else -> Unit
        }
        times[Moment.END] = event.nanoTime
        momentOf(event)?.let { times[it] = event.nanoTime }
    }

    /** The first value of [name] in the last response, or nothing. */
    fun header(name: String): String = head?.headers?.get(name).orEmpty()

    private fun momentOf(event: CallEvent): Moment? = when (event.type) {
        CallEvent.Type.HOST_RESOLVED -> Moment.RESOLVED
        CallEvent.Type.PHASE_STARTED -> STARTS[event.phase]
        CallEvent.Type.CONNECTION_OPENED -> if (event.phase == Phase.TLS) Moment.SECURED else Moment.CONNECTED
        CallEvent.Type.RESPONSE_HEAD_RECEIVED -> Moment.ANSWERED
        CallEvent.Type.REDIRECTING -> Moment.REDIRECTED
        else -> null
    }

    @Synchronized
    private fun seconds(moment: Moment): String =
        "%.6f".format(Locale.ROOT, (times[moment]?.minus(times.getValue(Moment.START)) ?: 0) / 1e9)

    private fun status() = (head?.status ?: 0).toString().padStart(3, '0')

    companion object {
        private val STARTS = mapOf(Phase.TLS to Moment.CONNECTED, Phase.SEND to Moment.SENDING)

        val VARIABLES: Map<String, (Facts) -> Any> = mapOf(
            "content_type" to { it.header("Content-Type") },
            "http_code" to { it.status() },
            "http_version" to { it.head?.version?.toString()?.removePrefix("HTTP/") ?: 0 },
            "num_connects" to { it.connections },
            "num_redirects" to { it.redirects },
            "response_code" to { it.status() },
            "time_appconnect" to { it.seconds(Moment.SECURED) },
            "time_connect" to { it.seconds(Moment.CONNECTED) },
            "time_namelookup" to { it.seconds(Moment.RESOLVED) },
            "time_pretransfer" to { it.seconds(Moment.SENDING) },
            "time_redirect" to { it.seconds(Moment.REDIRECTED) },
            "time_starttransfer" to { it.seconds(Moment.ANSWERED) },
            "time_total" to { it.seconds(Moment.END) },
            "url_effective" to { it.url },
        )
    }
}

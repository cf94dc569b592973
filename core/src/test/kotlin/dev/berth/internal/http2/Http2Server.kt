package dev.berth.internal.http2

import dev.berth.HttpClient
import dev.berth.internal.time.Timer
import dev.berth.testing.ScriptedServer
import dev.berth.testing.awaitThat
import dev.berth.testing.withClient
import kotlinx.coroutines.CoroutineScope
import kotlinx.coroutines.supervisorScope
import java.util.concurrent.ConcurrentLinkedQueue

/** Plays [script] on each cleartext connection after sending [settings], if any; then reads on until the end. */
internal class Http2Server(settings: Map<Int, Int>? = emptyMap(), script: Http2Peer.() -> Unit) {
    private val seen = ConcurrentLinkedQueue<SeenFrame>()

    val sockets: ScriptedServer = ScriptedServer {
        with(Http2Peer(this, seen::add)) {
            if (settings != null) settings(*settings.toList().toTypedArray())
            script()
            while (true) next()
        }
    }

    val requests: List<SeenFrame> get() = seen.filter { it.request != null }

    fun url(path: String = "/"): String = sockets.url(path)

    fun frames(type: FrameType): List<SeenFrame> = seen.filter { it.type == type }

    suspend fun await(type: FrameType, count: Int = 1): SeenFrame {
        awaitThat("$count $type frames came") { frames(type).size >= count }
        return frames(type)[count - 1]
    }

    /** Runs [test] with a client that has prior knowledge, requires that it closes its sockets, and stops. */
    suspend fun serving(time: Timer? = null, test: suspend Stage.(HttpClient) -> Unit): Unit = sockets.use {
        withClient({
            http2PriorKnowledge = true
            clock = time
        }) { client ->
            supervisorScope { Stage(this@Http2Server, this).test(client) }
        }
        sockets.awaitAllClosed()
    }

    class Stage(val server: Http2Server, scope: CoroutineScope) : CoroutineScope by scope {
        fun url(path: String = "/"): String = server.url(path)
    }
}

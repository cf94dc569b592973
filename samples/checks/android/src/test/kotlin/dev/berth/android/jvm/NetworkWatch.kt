package dev.berth.android.jvm

import reactor.blockhound.BlockHound
import java.util.concurrent.ConcurrentLinkedQueue

/**
 * Notes the calls for which Android throws `NetworkOnMainThreadException`. That check is in Android's own `java.net`
 * and `java.nio`, and Robolectric runs on the JDK's.
 */
object NetworkWatch {
    private const val SOCKET = "sun.nio.ch.SocketChannelImpl"

    private val methods = listOf(
        Triple("java.net.InetAddress", "getAllByName", "(Ljava/lang/String;)[Ljava/net/InetAddress;"),
        Triple(SOCKET, "connect", "(Ljava/net/SocketAddress;)Z"),
        Triple(SOCKET, "finishConnect", "()Z"),
        Triple(SOCKET, "read", "(Ljava/nio/ByteBuffer;)I"),
        Triple(SOCKET, "write", "(Ljava/nio/ByteBuffer;)I"),
    )
    private val uses = ConcurrentLinkedQueue<Throwable>()

    @Volatile
    private var watched: Thread? = null

    init {
        val hound = BlockHound.builder()
        for ((type, name, signature) in methods) hound.markAsBlocking(type, name, signature)
        hound.addDynamicThreadPredicate { true }
            .nonBlockingThreadPredicate { others -> others.or { it === watched } }
            .blockingMethodCallback { called ->
                val isNetwork = methods.any { (type, name) -> type == called.className && name == called.name }
                if (isNetwork) uses += Throwable(called.name)
            }
            .install()
    }

    fun watch(thread: Thread) {
        watched = thread
    }

    /** The calls since this was last asked, each with its method as the message, and its stack. */
    fun takeUses(): List<Throwable> = generateSequence(uses::poll).toList()
}

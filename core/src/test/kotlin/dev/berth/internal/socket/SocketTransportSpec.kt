package dev.berth.internal.socket

import dev.berth.internal.threads.EventLoop
import dev.berth.internal.threads.SCRATCH_SIZE
import dev.berth.internal.threads.TimerThread
import dev.berth.testing.awaitThat
import io.kotest.assertions.throwables.shouldThrow
import io.kotest.core.spec.style.FunSpec
import io.kotest.matchers.shouldBe
import kotlinx.coroutines.CompletableDeferred
import kotlinx.coroutines.CoroutineStart
import kotlinx.coroutines.async
import java.io.IOException
import java.net.InetAddress
import java.net.InetSocketAddress
import java.nio.ByteBuffer
import java.nio.channels.Selector
import java.nio.channels.ServerSocketChannel
import java.nio.channels.SocketChannel
import java.util.concurrent.CopyOnWriteArrayList
import kotlin.concurrent.thread
import kotlin.random.Random

/** A loop that tells which threads and selectors it has taken, and connects sockets to peers of its own. */
private class Rig : AutoCloseable {
    val threads = CopyOnWriteArrayList<Thread>()
    val selectors = CopyOnWriteArrayList<Selector>()
    var hasDescriptors = true
    var hasThreads = true
    private fun start(thread: Thread) {
        if (!hasThreads) throw OutOfMemoryError("unable to create native thread")
        threads += thread.apply { start() }
    }

    val loop = EventLoop(TimerThread("test-timer"), idleMillis = 20, ::start) {
        if (!hasDescriptors) throw IOException("Too many open files")
        Selector.open().also(selectors::add)
    }
    private val server = ServerSocketChannel.open().bind(InetSocketAddress(InetAddress.getLoopbackAddress(), 0))
    private val peers = ArrayList<SocketChannel>()

    fun connect(): Pair<SocketTransport, SocketChannel> {
        val channel = SocketChannel.open(server.localAddress).apply { configureBlocking(false) }
        return SocketTransport(channel, loop) to server.accept().also(peers::add)
    }

    suspend fun shouldCarryAByte() {
        val (transport, peer) = connect()
        transport.use {
            peer.write(ByteBuffer.wrap(byteArrayOf(7)))
            transport.awaitReadable()
            transport.read(ByteBuffer.allocate(9)) shouldBe 1
        }
    }

    override fun close() = (peers + server + loop).forEach(AutoCloseable::close)
}

class SocketTransportSpec :
    FunSpec({
        test("with no socket left it gives up its thread and selector, and takes new ones when needed") {
            Rig().use { rig ->
                repeat(2) { round ->
                    rig.shouldCarryAByte()
                    awaitThat("the thread has ended") { rig.threads.none(Thread::isAlive) }
                    rig.selectors.map { it.isOpen } shouldBe List(round + 1) { false }
                }
            }
        }

        test("a selector that cannot be opened fails only the socket that asked") {
            Rig().use { rig ->
                rig.hasDescriptors = false
                shouldThrow<IOException> { rig.shouldCarryAByte() }.message shouldBe "Too many open files"
                rig.hasDescriptors = true
                rig.shouldCarryAByte()
            }
        }

        test("a thread that cannot be started fails only the socket that asked, and leaves no selector open") {
            Rig().use { rig ->
                rig.hasThreads = false
                shouldThrow<IOException> { rig.shouldCarryAByte() }
                rig.selectors shouldBe emptyList()
                rig.hasThreads = true
                rig.shouldCarryAByte()
            }
        }

        test("an interrupt that a listener leaves behind is cleared, since no selection would sleep") {
            Rig().use { rig ->
                val (transport, peer) = rig.connect()
                val interrupted = CompletableDeferred<Thread>()
                transport.use {
                    it.whenReadable { interrupted.complete(Thread.currentThread().apply { interrupt() }) }
                    peer.write(ByteBuffer.wrap(byteArrayOf(7)))
                    val loop = interrupted.await()
                    awaitThat("the interrupt is cleared") { !loop.isInterrupted }
                    rig.shouldCarryAByte()
                }
            }
        }

        test("when selections keep coming back empty, a socket that no one waits for is dropped until someone does") {
            Rig().use { rig ->
                val (watched, _) = rig.connect()
                val (unread, peer) = rig.connect()
                listOf(watched, unread).forEach { it.whenReadable { } }
                peer.write(ByteBuffer.allocate(SCRATCH_SIZE))
                awaitThat("it has stopped reading") { unread.interests == 0 }
                // What a reset of the unread socket does to Android's selector.
                awaitThat("it is dropped") { !unread.channel.isRegistered.also { rig.selectors.last().wakeup() } }
                watched.use { it.channel.isRegistered shouldBe true }
                unread.use {
                    it.read(ByteBuffer.allocate(SCRATCH_SIZE)) shouldBe SCRATCH_SIZE
                    peer.write(ByteBuffer.wrap(byteArrayOf(7)))
                    it.awaitReadable()
                    it.read(ByteBuffer.allocate(9)) shouldBe 1
                }
            }
        }

        test("closing it fails a waiting reader, a waiting writer and any later one") {
            Rig().use { rig ->
                val (transport, _) = rig.connect()
                val waits = listOf<suspend () -> Unit>(
                    { transport.readSome(ByteBuffer.allocate(9)) },
                    { transport.write(ByteBuffer.allocate(64 shl 20)) },
                ).map { wait -> async(start = CoroutineStart.UNDISPATCHED) { shouldThrow<IOException> { wait() } } }
                rig.loop.close()
                waits.forEach { it.await() }
                shouldThrow<IOException> { rig.shouldCarryAByte() }.message shouldBe "the client is closed"
                transport.channel.isOpen shouldBe false
            }
        }

        test("it reads ahead only so far, and the reader gets every byte in order and then the end") {
            Rig().use { rig ->
                val (transport, peer) = rig.connect()
                val sent = Random(1).nextBytes(3 * SCRATCH_SIZE)
                transport.whenReadable { }
                for (at in sent.indices step 1024) peer.write(ByteBuffer.wrap(sent, at, 1024))
                peer.close()
                awaitThat("it has stopped reading") { transport.interests == 0 }
                val received = ByteBuffer.allocate(sent.size + 1)
                transport.use {
                    it.read(received) shouldBe SCRATCH_SIZE
                    while (it.readSome(received) > 0) continue
                }
                received.array().copyOf(received.position()) shouldBe sent
            }
        }
    })

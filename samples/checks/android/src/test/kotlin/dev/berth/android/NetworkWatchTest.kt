package dev.berth.android

import dev.berth.android.jvm.NetworkWatch
import dev.berth.testing.ScriptedServer
import io.kotest.matchers.shouldBe
import org.junit.Rule
import org.junit.Test
import org.junit.runner.RunWith
import java.net.InetAddress
import java.net.InetSocketAddress
import java.nio.ByteBuffer
import java.nio.channels.SocketChannel

/** The other tests pass if the watch sees nothing, so it must be shown to see. */
@RunWith(OnAndroid::class)
class NetworkWatchTest {
    @get:Rule
    val rule = NoNetworkOnMainThread()

    @Test
    fun `each use of the network is seen on the main thread, and none on another`() {
        ScriptedServer { output.write(input.read()) }.use { server ->
            offMainThread { exchangeOneByte(server) }
            NetworkWatch.takeUses() shouldBe emptyList()
            onMainThread { exchangeOneByte(server) }
            NetworkWatch.takeUses().map { it.message } shouldBe
                listOf("getAllByName", "connect", "finishConnect", "write", "read")
        }
    }

    private fun exchangeOneByte(server: ScriptedServer) = SocketChannel.open().use { channel ->
        channel.connect(InetSocketAddress(InetAddress.getAllByName(server.host).first(), server.port))
        channel.finishConnect()
        channel.write(ByteBuffer.allocate(1))
        channel.read(ByteBuffer.allocate(1))
    }
}

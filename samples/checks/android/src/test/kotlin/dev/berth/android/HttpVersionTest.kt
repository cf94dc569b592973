package dev.berth.android

import dev.berth.HttpClient
import dev.berth.android.jvm.RemoteServer
import dev.berth.message.HttpVersion
import io.kotest.matchers.shouldBe
import org.junit.Test
import org.junit.runner.RunWith
import org.robolectric.annotation.Config
import org.robolectric.annotation.ConscryptMode

/** Robolectric runs no SDK's own TLS engine, so these are the JDK's and the desktop build of Conscrypt. */
@RunWith(OnAndroid::class)
class HttpVersionTest {
    @Test
    @Config(sdk = [23, 26])
    @ConscryptMode(ConscryptMode.Mode.ON)
    fun `a Conscrypt that ignores the standard offer speaks HTTP2 by its own methods`() = shouldSpeakHttp2()

    @Test
    @Config(sdk = [35])
    fun `an engine with ALPN speaks HTTP2`() = shouldSpeakHttp2()

    private fun shouldSpeakHttp2() = offMainThread {
        val response = HttpClient { tls { trustPem(RemoteServer.rootPem) } }.use { it.get(RemoteServer.tlsUrl()) }
        response.version shouldBe HttpVersion.HTTP_2
        response.text() shouldBe "hello"
    }
}

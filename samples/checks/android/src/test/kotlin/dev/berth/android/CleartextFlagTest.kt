package dev.berth.android

import android.security.NetworkSecurityPolicy
import dev.berth.HttpClient
import dev.berth.message.HttpException.Kind
import dev.berth.testing.shouldFail
import io.kotest.matchers.shouldBe
import org.junit.After
import org.junit.Test
import org.junit.runner.RunWith
import org.robolectric.annotation.Config

/** Android 6 has no configuration, only the manifest's `usesCleartextTraffic`. */
@RunWith(OnAndroid::class)
@Config(sdk = [23])
class CleartextFlagTest {
    private val policy = NetworkSecurityPolicy.getInstance()
    private val server = stallingServer()
    private val client = HttpClient()

    @After
    fun stop() {
        policy.isCleartextTrafficPermitted = true
        server.use { client.close() }
    }

    @Test
    fun `the flag decides for every host`() = offMainThread {
        policy.isCleartextTrafficPermitted = false
        shouldFail(Kind.INVALID_REQUEST, "network security") { client.get(server.url()) }
        server.accepted shouldBe 0
        policy.isCleartextTrafficPermitted = true
        client.get(server.url()).status shouldBe 200
    }
}

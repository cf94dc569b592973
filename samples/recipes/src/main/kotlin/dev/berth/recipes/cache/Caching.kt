package dev.berth.recipes.cache

import dev.berth.HttpClient
import dev.berth.cache.CacheStore
import dev.berth.cache.HttpCache
import dev.berth.message.CacheStatus
import dev.berth.message.Response
import java.io.InputStream
import java.nio.file.Path
import javax.crypto.Cipher
import javax.crypto.SecretKey
import javax.crypto.spec.GCMParameterSpec

suspend fun fetchTwice(folder: Path, url: String): List<CacheStatus?> =
    HttpCache.onDisk(folder, 50L shl 20).use { cache ->
        HttpClient { cache(cache) }.use { client -> List(2) { client.get(url).cacheStatus } }
    }

fun clientOf(account: String, cache: HttpCache): HttpClient = HttpClient {
    cache(cache)
    cachePartition = account
}

suspend fun whileOffline(client: HttpClient, url: String): Response? =
    client.get(url) { header("Cache-Control", "only-if-cached, max-stale") }.takeUnless { it.status == 504 }

class EncryptedStore(private val store: CacheStore, private val key: SecretKey, private val secret: ByteArray) :
    CacheStore by store {
    override fun secret(): ByteArray = secret

    override fun read(key: String): InputStream? = store.read(key)?.use { it.readBytes() }?.let { sealed ->
        val cipher = Cipher.getInstance("AES/GCM/NoPadding")
        cipher.init(Cipher.DECRYPT_MODE, this.key, GCMParameterSpec(128, sealed, 0, 12))
        cipher.doFinal(sealed, 12, sealed.size - 12).inputStream()
    }

    override fun write(key: String, minLength: Long): CacheStore.Draft? {
        val cipher = Cipher.getInstance("AES/GCM/NoPadding").also { it.init(Cipher.ENCRYPT_MODE, this.key) }
        val draft = store.write(key, minLength) ?: return null
        var isWhole = draft.append(cipher.iv)
        return object : CacheStore.Draft by draft {
            override fun append(bytes: ByteArray): Boolean {
                isWhole = isWhole && draft.append(cipher.update(bytes) ?: ByteArray(0))
                return isWhole
            }

            override fun commit() {
                if (isWhole && draft.append(cipher.doFinal())) draft.commit()
            }
        }
    }
}

fun encryptedCache(folder: Path, key: SecretKey, secret: ByteArray): HttpCache =
    HttpCache.of(EncryptedStore(HttpCache.diskStore(folder, 50L shl 20), key, secret))

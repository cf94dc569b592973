package dev.berth.recipes.login

import dev.berth.HttpClient
import dev.berth.cookie.MemoryCookieJar
import kotlinx.coroutines.Dispatchers
import kotlinx.coroutines.withContext
import java.nio.file.Files
import java.nio.file.Path

suspend fun visitWithSavedCookies(url: String, file: Path): String {
    val jar = MemoryCookieJar()
    withContext(Dispatchers.IO) { if (Files.exists(file)) jar.load(file) }
    val page = HttpClient { cookieJar = jar }.use { it.get(url).text() }
    withContext(Dispatchers.IO) { jar.save(file) }
    return page
}

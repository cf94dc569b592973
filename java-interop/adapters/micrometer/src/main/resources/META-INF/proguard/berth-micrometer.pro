# The template of a Spring client's call is read by name.
-keepclassmembers class org.springframework.** extends io.micrometer.observation.Observation$Context {
    public java.lang.String getUriTemplate();
}

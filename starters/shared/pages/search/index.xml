<!-- This file answers /search/?q=… -->
<page>
  <title>Search</title>
  <template>search</template>
</page>
